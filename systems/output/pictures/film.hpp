#pragma once

#include <cstdint>
#include <functional>
#include <map>

#include "engine/api/output.hpp"
#include "systems/output/pictures/figure.hpp"

namespace sparsepic::pictures {

// The pictures of one quantity through a run, on one scale. Each frame's numbers are stored in the output
// folder and all else is derived from those, so a resumed run ends with the same files as an unbroken one.
class Film {
 public:
  static constexpr int max_redrawn_at_once = 8;  // which bounds the memory

  // Turns a stored frame into the one to draw, given the range of y in all the frames.
  using Develop = std::function<Frame(Frame stored, const Interval& y)>;

  Film(std::string name, FigureStyle style, Develop develop)
      : name_(std::move(name)), style_(std::move(style)), develop_(std::move(develop)) {}

  // Stores the frame, and draws it on the scale of the frames so far.
  void add(Output& output, std::int64_t step, const Frame& frame);
  // Redraws the pictures that are on an older scale, and writes the animation.
  void finish(Output& output);

 private:
  struct Scale {
    Interval y, colours;
    bool operator==(const Scale&) const = default;
  };

  std::string picture_name(std::int64_t step) const;
  std::string data_name(std::int64_t step) const;
  std::optional<Frame> stored(const Output& output, std::int64_t step) const;
  void recall_earlier_frames(const Output& output, std::int64_t now);
  void include_values(const Frame& frame);
  Image draw(const Frame& frame, int zoom) const;
  void write_picture(Output& output, std::int64_t step, const Frame& frame) const;
  std::string animation(const Output& output, const std::vector<std::int64_t>& steps,
                        std::size_t count) const;

  std::string name_;
  FigureStyle style_;
  Develop develop_;
  Interval y_, values_;  // over all the frames, unrounded
  Scale scale_;
  std::map<std::int64_t, Scale> drawn_on_;  // by step; empty where an earlier process drew it
};

}  // namespace sparsepic::pictures
