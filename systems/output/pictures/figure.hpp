// Draws a frame with its axes, time and colour bar.
#pragma once

#include <array>
#include <functional>
#include <string>

#include "engine/report/unit_labels.hpp"
#include "systems/output/pictures/frame.hpp"
#include "systems/output/pictures/image.hpp"

namespace sparsepic::pictures {

// The part of an image that lies within the axes.
struct PlotPixels {
  Image& image;
  int left, bottom, width, height;

  // Calls paint(x, y, pixel), with y upwards.
  template <class Paint>
  void each(const Paint& paint) const {
    for (int y = 0; y < height; ++y)
      for (int x = 0; x < width; ++x) paint(x, y, *image.at(left + x, bottom - 1 - y));
  }
};

struct FigureStyle {
  UnitLabels units;
  std::string title, x_label, y_label, colour_label{};
  double aspect = 1;             // the plot's width over its height
  bool nodal = false;            // values belong to the nodes of a grid, and not to bins
  std::array<bool, 2> walled{};  // the last node lies on a wall, and not a cell short of the period
  bool is_curve = false;  // the frame has one row, which is drawn as a line; `colours` is then the range of y
  bool square_root = false;  // shades follow the root of the value, to bring out the tails
  std::function<void(const PlotPixels&)> overlay{};  // paints over the values
};

// The plot's longer side is plot_pixels times `zoom`. A frame with no values has no time or colour bar.
constexpr int plot_pixels = 512;
Image draw_figure(const Frame& frame, const Interval& colours, const FigureStyle& style, int zoom);

}  // namespace sparsepic::pictures
