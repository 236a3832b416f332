#include "engine/report/chart.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <map>

#include "engine/report/html.hpp"
#include "engine/report/ticks.hpp"

namespace sparsepic::pages {
namespace {

constexpr double chart_width = 440, chart_height = 270;

std::string line_style(std::size_t index) {
  constexpr std::array colours{"#3b7dd8", "#e8762c", "#2aa56b", "#d6456b",
                               "#9467d6", "#1fa9bd", "#b8960f", "#8a8f99"};
  constexpr std::array dashes{"none", "6 4", "1 3", "8 3 1 3"};
  return fmt::format(R"(stroke="{}" stroke-dasharray="{}")", colours[index % colours.size()],
                     dashes[index / colours.size() % dashes.size()]);
}

// Replaces this coordinate of each point by its logarithm, unless none is positive.
bool take_logarithms(std::vector<Line>& lines, double Point::*coordinate) {
  const auto is_unusable = [=](const Point& point) { return point.*coordinate <= 0; };
  if (std::all_of(lines.begin(), lines.end(), [&](const Line& line) {
        return std::all_of(line.points.begin(), line.points.end(), is_unusable);
      }))
    return false;
  for (Line& line : lines) {
    std::erase_if(line.points, is_unusable);
    for (Point& point : line.points) point.*coordinate = std::log10(point.*coordinate);
  }
  return true;
}

Interval whole_decades(const Interval& logarithms) {
  const double low = std::floor(logarithms.low);
  return {low, std::max(std::ceil(logarithms.high), low + 1)};
}

std::vector<Tick> decade_ticks(const Interval& decades) {
  std::vector<Tick> ticks = round_ticks(decades, std::min(static_cast<int>(decades.width()), 8));
  for (Tick& tick : ticks)
    tick.label = fmt::format(R"(10<tspan dy="-5" font-size="9">{}</tspan>)", std::lround(tick.value));
  return ticks;
}

// Where values lie in the drawing.
struct PlotArea {
  Interval x, y;
  double left = 0;
  static constexpr double right = chart_width - 16, top = 10, bottom = chart_height - 38;

  double across(double value) const {
    return left + (right - left) * std::clamp(x.fraction(value), 0.0, 1.0);
  }
  double down(double value) const {
    return bottom - (bottom - top) * std::clamp(y.fraction(value), 0.0, 1.0);
  }
};

std::string axes_svg(const PlotArea& area, const std::vector<Tick>& x_ticks, const std::vector<Tick>& y_ticks,
                     const AxisLabels& names) {
  std::string rules, labels;
  const auto label = [&](double x, double y, const char* anchor, const std::string& text) {
    labels += fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor, text);
  };
  for (const Tick& tick : x_ticks) {
    rules += fmt::format("M{:.1f} {}V{}", area.across(tick.value), PlotArea::top, PlotArea::bottom);
    label(area.across(tick.value), PlotArea::bottom + 16, "middle", tick.label);
  }
  for (const Tick& tick : y_ticks) {
    rules += fmt::format("M{} {:.1f}H{}", area.left, area.down(tick.value), PlotArea::right);
    label(area.left - 6, area.down(tick.value) + 4, "end", tick.label);
  }
  label((area.left + PlotArea::right) / 2, chart_height - 5, "middle", escaped(names.x));
  labels +=
      fmt::format(R"svg(<text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text>)svg",
                  (PlotArea::top + PlotArea::bottom) / 2, escaped(names.y));
  return fmt::format(R"(<path d="{}"/><rect x="{}" y="{}" width="{}" height="{}"/>{})", rules, area.left,
                     PlotArea::top, PlotArea::right - area.left, PlotArea::bottom - PlotArea::top, labels);
}

std::string line_svg(const PlotArea& area, const Line& line, std::size_t index) {
  std::string points;
  for (const Point& point : line.points)
    points += fmt::format("{:.1f},{:.1f} ", area.across(point.x), area.down(point.y));
  const bool is_dot = line.points.size() == 1;
  return fmt::format("\n<polyline {}{} points=\"{}\"><title>{}</title></polyline>", line_style(index),
                     is_dot ? R"( style="stroke-width:6")" : "", is_dot ? points + points : points,
                     escaped(line.label));
}

std::string legend_entry(const Line& line, std::size_t index) {
  return fmt::format(R"(<span><svg><polyline {} points="1,5 23,5"/></svg>{}</span>)", line_style(index),
                     escaped(line.label));
}

}  // namespace

bool is_all_zero(const Line& line) {
  return std::ranges::all_of(line.points, [](const Point& point) { return point.y == 0; });
}

std::string line_chart(const std::string& title, std::vector<Line> lines, Axis axis, const AxisLabels& labels,
                       Axis x_axis) {
  for (Line& line : lines)
    std::erase_if(line.points, [](const Point& point) { return !std::isfinite(point.y); });
  const bool logarithmic = axis == Axis::logarithmic && take_logarithms(lines, &Point::y),
             logarithmic_x = x_axis == Axis::logarithmic && take_logarithms(lines, &Point::x);
  Interval x, y;
  for (const Line& line : lines)
    for (const Point& point : line.points) {
      x.include(point.x);
      y.include(point.y);
    }
  if (x.empty()) return "";

  PlotArea area{logarithmic_x ? whole_decades(x) : rounded_outwards(x),
                logarithmic ? whole_decades(y) : rounded_outwards(y), 48};
  const std::vector<Tick> y_ticks = logarithmic ? decade_ticks(area.y) : round_ticks(area.y, 7);
  if (!logarithmic)
    for (const Tick& tick : y_ticks)
      area.left = std::max(area.left, 8 + 7.5 * static_cast<double>(tick.label.size()));
  if (!labels.y.empty()) area.left += 16;
  std::string drawing = axes_svg(area, logarithmic_x ? decade_ticks(area.x) : round_ticks(area.x, 8, 5),
                                 y_ticks, labels),
              legend;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].points.empty()) continue;
    drawing += line_svg(area, lines[i], i);
    if (!lines[i].label.empty()) legend += legend_entry(lines[i], i);
  }
  return figure(title, fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{}</svg>)"
                                   R"(<div class="legend">{}</div>)",
                                   chart_width, chart_height, escaped(title), drawing, legend));
}

void keep_highest_lines(std::string& title, std::vector<Line>& lines) {
  constexpr std::size_t most = 100;
  if (lines.size() <= most) return;
  title += fmt::format(": the {} highest of {}", most, lines.size());
  std::multimap<double, Line, std::greater<>> by_peak;
  for (Line& line : lines) {
    double peak = 0;
    for (const Point& point : line.points) peak = std::fmax(peak, point.y);
    by_peak.emplace(peak, std::move(line));
  }
  lines.clear();
  for (auto entry = by_peak.begin(); lines.size() < most; ++entry) lines.push_back(std::move(entry->second));
}

std::string bar_chart(const std::string& title, const std::vector<Bar>& bars) {
  double longest = 0;
  for (const Bar& bar : bars)
    if (std::isfinite(bar.length)) longest = std::max(longest, bar.length);
  std::string rows;
  for (const Bar& bar : bars)
    if (std::isfinite(bar.length))
      rows +=
          fmt::format("<span>{}</span><i style=\"width:{:.1f}%\"></i><span>{}</span>\n", escaped(bar.label),
                      bar.length > 0 ? bar.length / longest * 100 : 0, escaped(bar.text));
  return rows.empty() ? "" : figure(title, fmt::format(R"(<div class="bars">{}</div>)", rows));
}

}  // namespace sparsepic::pages
