#include "systems/output/pictures/figure.hpp"

#include <fmt/format.h>

#include <cmath>

#include "systems/output/pictures/font.hpp"

namespace sparsepic::pictures {
namespace {

// In pixels at zoom 1.
struct PixelRectangle {
  int left = 0, top = 0, width = 0, height = 0;

  int right() const { return left + width; }
  int bottom() const { return top + height; }
  int x_at(double fraction) const { return left + along(fraction, width); }
  int y_at(double fraction) const { return bottom() - 1 - along(fraction, height); }
  static int along(double fraction, int size) {
    return std::clamp(static_cast<int>(std::lround(fraction * size)), 0, size + 1) - 1;
  }
};

// The values that one row or column of pixels shows: several if they are finer than the pixels.
struct Footprint {
  std::size_t first = 0, count = 0;
  bool operator==(const Footprint&) const = default;
};

std::vector<Footprint> footprints(std::size_t pixels, std::size_t points, bool nodal, bool walled) {
  const std::size_t cells = points - (walled && points > 1 ? 1 : 0);
  std::vector<Footprint> all;
  for (std::size_t pixel = 0; pixel < pixels; ++pixel) {
    const std::size_t first = pixel * points / pixels, last = (pixel + 1) * points / pixels;
    const std::size_t nearest = ((2 * pixel + 1) * cells + (nodal ? pixels : 0)) / (2 * pixels) % points;
    all.push_back(points >= pixels ? Footprint{first, last - first} : Footprint{nearest, 1});
  }
  return all;
}

// The values that a line through the nodes takes between two fractions of the axis.
Interval curve_range(const std::vector<float>& values, bool walled, double from, double to) {
  const auto cells = static_cast<double>(values.size() - (walled ? 1 : 0));
  const auto node = [&](std::size_t index) -> double { return values[index % values.size()]; };
  const double first = std::max(from, 0.0) * cells, last = std::min(to, 1.0) * cells;
  Interval range;
  for (const double place : {first, last}) {
    const auto below = static_cast<std::size_t>(place);
    range.include(std::lerp(node(below), node(below + 1), place - std::floor(place)));
  }
  for (auto index = static_cast<std::size_t>(first) + 1; index <= static_cast<std::size_t>(last); ++index)
    range.include(node(index));
  return range;
}

// Drops letters from the end, and marks that it has.
std::string shortened(std::string text, int room) {
  if (text_width(text) <= room) return text;
  while (!text.empty() && text_width(text + "…") > room) {
    while (text.size() > 1 && (text.back() & 0xC0) == 0x80) text.pop_back();  // the rest of a letter in UTF-8
    text.pop_back();
  }
  return text + "…";
}

int widest_label(const std::vector<Tick>& ticks) {
  int width = 0;
  for (const Tick& tick : ticks) width = std::max(width, text_width(tick.label));
  return width;
}

class FigurePainter {
 public:
  FigurePainter(const Frame& frame, const Interval& colours, const FigureStyle& style, int zoom)
      : frame_(frame),
        colours_(colours),
        y_(style.is_curve ? colours : frame.y),
        style_(style),
        zoom_(zoom) {}

  Image paint() && {
    const double aspect = std::clamp(style_.aspect, 0.25, 4.0);
    const int width = static_cast<int>(std::lround(plot_pixels * std::min(aspect, 1.0)));
    const int height = static_cast<int>(std::lround(plot_pixels / std::max(aspect, 1.0)));
    const int gaps = std::max(height / 48, 4);
    const std::vector<Tick> y_ticks = style_.y_label.empty() ? std::vector<Tick>() : round_ticks(y_, gaps),
                            bar_ticks = round_ticks(colours_, gaps);
    const bool has_bar = !style_.is_curve && !frame_.values.empty();
    // The margins grow only for unusually long labels, so that frames nearly always share a size.
    plot_ = {40 + std::max(widest_label(y_ticks), 40), 40, width, height};
    bar_ = {plot_.right() + 20, plot_.top, 16, height};
    const int whole_width =
        has_bar ? bar_.right() + 44 + std::max(widest_label(bar_ticks), 40) : plot_.right() + 36;
    image_ =
        Image((whole_width + 1) / 2 * 2 * zoom_, (plot_.bottom() + 57) / 2 * 2 * zoom_);  // even, for video

    outline(plot_);
    fill(plot_, paper);
    if (style_.is_curve) paint_curve();
    if (has_bar) {
      paint_values();
      paint_bar(bar_ticks, whole_width - 14);
    }
    if (style_.overlay)
      style_.overlay(
          {image_, plot_.left * zoom_, plot_.bottom() * zoom_, plot_.width * zoom_, plot_.height * zoom_});
    paint_axes(y_ticks);
    paint_heading(whole_width);
    return std::move(image_);
  }

 private:
  double shade_fraction(double value) const {
    const double fraction = std::clamp(colours_.fraction(value), 0.0, 1.0);
    return style_.square_root ? std::sqrt(fraction) : fraction;
  }
  static std::uint8_t shade(double fraction) {
    return std::min<int>(fraction * shade_count, shade_count - 1);
  }

  void fill(const PixelRectangle& area, std::uint8_t colour) {
    for (int y = area.top * zoom_; y < area.bottom() * zoom_; ++y)
      std::fill_n(image_.at(area.left * zoom_, y), area.width * zoom_, colour);
  }
  void outline(const PixelRectangle& area) {
    fill({area.left - 1, area.top - 1, area.width + 2, area.height + 2}, ink);
  }
  void text(std::string_view words, const TextPlace& place) { draw_text(image_, zoom_, words, place); }

  double mean_value(const Footprint& column, const Footprint& row) const {
    double sum = 0;
    for (std::size_t x = column.first; x < column.first + column.count; ++x)
      for (std::size_t y = row.first; y < row.first + row.count; ++y)
        sum += frame_.values[x * frame_.rows + y];
    return sum / static_cast<double>(column.count * row.count);
  }

  void paint_curve() {
    if (y_.low < 0 && y_.high > 0) fill({plot_.left, plot_.y_at(y_.fraction(0)), plot_.width, 1}, paper + 8);
    const int width = plot_.width * zoom_, height = plot_.height * zoom_;
    const double pen = 0.8 * zoom_;
    for (int x = 0; x < width; ++x) {
      const Interval range =
          curve_range(frame_.values, style_.walled[0], (x + 0.5 - pen) / width, (x + 0.5 + pen) / width);
      const double low = y_.fraction(range.low) * height - pen, high = y_.fraction(range.high) * height + pen;
      for (int y = 0; y < height; ++y) {
        const double cover = std::min(high, y + 1.0) - std::max<double>(low, y);
        std::uint8_t& pixel = *image_.at(plot_.left * zoom_ + x, plot_.bottom() * zoom_ - 1 - y);
        if (cover > 0) pixel = std::max<int>(pixel, paper + static_cast<int>(cover * (ink - paper)));
      }
    }
  }

  void paint_values() {
    const std::vector<Footprint> columns =
        footprints(plot_.width * zoom_, frame_.columns, style_.nodal, style_.walled[0]);
    const std::vector<Footprint> rows =
        footprints(plot_.height * zoom_, frame_.rows, style_.nodal, style_.walled[1]);
    std::vector<std::uint8_t> line(columns.size());
    for (std::size_t y = 0; y < rows.size(); ++y) {
      if (y == 0 || rows[y] != rows[y - 1])
        for (std::size_t x = 0; x < columns.size(); ++x)
          line[x] = x > 0 && columns[x] == columns[x - 1]
                        ? line[x - 1]
                        : shade(shade_fraction(mean_value(columns[x], rows[y])));
      std::copy(line.begin(), line.end(), image_.at(plot_.left * zoom_, plot_.bottom() * zoom_ - 1 - y));
    }
  }

  void paint_axes(const std::vector<Tick>& y_ticks) {
    for (const Tick& tick : round_ticks(frame_.x, std::max(plot_.width / 64, 3), 5)) {
      const int x = plot_.x_at(frame_.x.fraction(tick.value));
      fill({x, plot_.bottom(), 1, 6}, ink);
      text(tick.label, {x, plot_.bottom() + 21, 0.5});
    }
    for (const Tick& tick : y_ticks) {
      const int y = plot_.y_at(y_.fraction(tick.value));
      fill({plot_.left - 6, y, 6, 1}, ink);
      text(tick.label, {plot_.left - 11, y + 5, 1});
    }
    text(style_.x_label, {plot_.x_at(0.5), plot_.bottom() + 43, 0.5});
    text(style_.y_label, {plot_.left - widest_label(y_ticks) - 24, plot_.y_at(0.5), 0.5, true});
  }

  void paint_bar(const std::vector<Tick>& ticks, int label_limit) {
    outline(bar_);
    for (int y = 0; y < bar_.height; ++y)
      fill({bar_.left, bar_.bottom() - 1 - y, bar_.width, 1}, shade((y + 0.5) / bar_.height));
    for (const Tick& tick : ticks) {
      const int y = bar_.y_at(shade_fraction(tick.value));
      fill({bar_.right(), y, 5, 1}, ink);
      text(tick.label, {bar_.right() + 9, y + 5});
    }
    const int x = std::min(bar_.right() + widest_label(ticks) + 32, label_limit);
    text(style_.colour_label, {x, bar_.y_at(0.5), 0.5, true});
  }

  void paint_heading(int whole_width) {
    if (frame_.values.empty()) return text(style_.title, {plot_.left, 26});
    const std::string unit = style_.units.time_unit(), time = fmt::format("t = {:.7g} {}", frame_.time, unit);
    // The time starts at a fixed place, so that it does not jump about in an animation.
    const int room = text_width((style_.units.is_si ? "t = 0.000000e-00 " : "t = 0000.000 ") + unit);
    const int time_left = whole_width - 8 - std::max(room, text_width(time));
    const int title_left = plot_.left + text_width(style_.title) + 16 < time_left ? plot_.left : 8;
    text(shortened(style_.title, time_left - title_left - 8), {title_left, 26});
    text(time, {time_left, 26});
  }

  const Frame& frame_;
  const Interval& colours_;
  const Interval& y_;
  const FigureStyle& style_;
  int zoom_;
  PixelRectangle plot_, bar_;
  Image image_;
};

}  // namespace

Image draw_figure(const Frame& frame, const Interval& colours, const FigureStyle& style, int zoom) {
  return FigurePainter(frame, colours, style, zoom).paint();
}

}  // namespace sparsepic::pictures
