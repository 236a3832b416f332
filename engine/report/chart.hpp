// Charts as HTML figures. Titles and labels are text, and are escaped here.
#pragma once

#include <string>
#include <vector>

#include "engine/report/curve.hpp"

namespace sparsepic::pages {

struct Line {
  std::string label;
  std::vector<Point> points;
};

enum class Axis { linear, logarithmic };

// About one for each pixel of a chart.
constexpr std::size_t chart_stretches = 600;

struct AxisLabels {
  std::string x, y{};
};

bool is_all_zero(const Line& line);

// A line's colour and dashes follow from its place in the list. A logarithmic axis leaves out
// what is not positive, and becomes linear if that is everything. Empty if there are no points.
std::string line_chart(const std::string& title, std::vector<Line> lines, Axis axis, const AxisLabels& labels,
                       Axis x_axis = Axis::linear);

// For a chart that could have thousands of lines. Keeps those that reach highest, and then says so in the
// title.
void keep_highest_lines(std::string& title, std::vector<Line>& lines);

struct Bar {
  std::string label;
  double length = 0;
  std::string text;
};

// Leaves out a bar whose length is not a number. Empty if there are none.
std::string bar_chart(const std::string& title, const std::vector<Bar>& bars);

}  // namespace sparsepic::pages
