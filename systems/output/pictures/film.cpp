#include "systems/output/pictures/film.hpp"

#include <fmt/format.h>

#include <charconv>

#include "engine/api/parallel.hpp"

namespace sparsepic::pictures {
namespace {

// An animation skips frames to stay within these, since the report embeds it.
constexpr std::size_t max_animation_frames = 250;
constexpr std::size_t max_animation_bytes = 10'000'000;

}  // namespace

std::string Film::picture_name(std::int64_t step) const {
  return fmt::format("pictures/{}_{:06}.png", name_, step);
}

std::string Film::data_name(std::int64_t step) const {
  return fmt::format("pictures/data/{}_{:06}.npy", name_, step);
}

std::optional<Frame> Film::stored(const Output& output, std::int64_t step) const {
  return decode_frame(output.read(data_name(step)).value_or(""));
}

void Film::recall_earlier_frames(const Output& output, std::int64_t now) {
  for (const std::string& name : output.list(fmt::format("pictures/data/{}_*.npy", name_))) {
    std::int64_t step = now;
    std::from_chars(name.data() + name.rfind('_') + 1, name.data() + name.size(), step);
    if (const std::optional<Frame> frame = step < now ? stored(output, step) : std::nullopt) {
      drawn_on_[step] = {};
      y_.include(frame->y);
    }
  }
}

void Film::include_values(const Frame& frame) {
  const Frame shown = develop_(frame, scale_.y);
  for (const float value : shown.values) values_.include(value);
}

void Film::add(Output& output, std::int64_t step, const Frame& frame) {
  if (drawn_on_.empty()) recall_earlier_frames(output, step);
  output.write(data_name(step), encode_frame(frame));
  y_.include(frame.y);
  // A histogram's peak depends on the bins that it is shown in, so a new range measures all frames anew.
  if (const Interval y = rounded_outwards(y_); y != scale_.y) {
    scale_.y = y;
    values_ = {};
    for (const auto& [earlier, scale] : drawn_on_)
      if (const std::optional<Frame> old = stored(output, earlier)) include_values(*old);
  }
  include_values(frame);
  scale_.colours = values_ == Interval{0, 0} ? Interval{0, 1} : rounded_outwards(values_);
  write_picture(output, step, frame);
  drawn_on_[step] = scale_;
}

Image Film::draw(const Frame& frame, int zoom) const {
  return draw_figure(develop_(frame, scale_.y), scale_.colours, style_, zoom);
}

void Film::write_picture(Output& output, std::int64_t step, const Frame& frame) const {
  const int zoom =
      style_.is_curve ? 1 : std::max(static_cast<int>(std::max(frame.columns, frame.rows)) / plot_pixels, 1);
  output.write(picture_name(step), encode_png(draw(frame, zoom)));
}

// Of `count` frames spread evenly, the last among them.
std::string Film::animation(const Output& output, const std::vector<std::int64_t>& steps,
                            std::size_t count) const {
  return encode_gif(count, [&](std::size_t i) {
    const std::size_t last = steps.size() - 1;
    const std::optional<Frame> frame = stored(output, steps[count > 1 ? i * last / (count - 1) : last]);
    return frame ? draw(*frame, 1) : Image();
  });
}

void Film::finish(Output& output) {
  std::vector<std::int64_t> steps;
  steps.reserve(drawn_on_.size());
  for (const auto& [step, scale] : drawn_on_) steps.push_back(step);
  parallel_each(max_redrawn_at_once, large_cost, [&](std::size_t lane) {
    for (std::size_t i = lane; i < steps.size(); i += max_redrawn_at_once) {
      if (drawn_on_.at(steps[i]) == scale_) continue;
      if (const std::optional<Frame> frame = stored(output, steps[i]))
        write_picture(output, steps[i], *frame);
    }
  });

  std::size_t count = std::min(steps.size(), max_animation_frames);
  std::string gif = animation(output, steps, count);
  while (gif.size() > max_animation_bytes && count > 1) {
    count = std::max<std::size_t>(count * (max_animation_bytes / 20 * 19) / gif.size(), 1);
    gif = animation(output, steps, count);
  }
  if (!gif.empty()) output.write(fmt::format("pictures/{}.gif", name_), gif);
}

}  // namespace sparsepic::pictures
