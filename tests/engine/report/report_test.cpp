#include <doctest/doctest.h>

#include <cmath>
#include <set>

#include "engine/report/curve.hpp"
#include "engine/report/html.hpp"
#include "engine/report/ticks.hpp"

namespace sparsepic::pages {
namespace {

std::string labels_of(const Interval& interval, int gaps) {
  std::string text;
  for (const Tick& tick : round_ticks(interval, gaps)) text += tick.label + " ";
  return text;
}

TEST_CASE("ticks are round numbers") {
  CHECK(labels_of({0, 60}, 8) == "0 10 20 30 40 50 60 ");
  CHECK(labels_of({-0.3, 0.3}, 6) == "-0.3 -0.2 -0.1 0 0.1 0.2 0.3 ");
  CHECK(labels_of({0.9989, 1.0011}, 4) == "0.999 1 1.001 ");
  CHECK(labels_of({0, 1.6e-7}, 4) == "0 0.5e-7 1e-7 1.5e-7 ");
}

TEST_CASE("any interval rounds to one that holds it and has distinct labels") {
  for (const double centre : {0.0, 1.0, -7.3, 1e-200, 3e250})
    for (const double half : {0.0, 1e-280, 1e-15, 3e-5, 0.77, 1e40}) {
      const Interval rounded = rounded_outwards({centre - half, centre + half});
      const double slack = 1e-6 * rounded.width();
      CHECK((rounded.low <= centre - half + slack && rounded.high >= centre + half - slack));
      const std::vector<Tick> ticks = round_ticks(rounded, 7);
      std::set<std::string> labels;
      for (const Tick& tick : ticks) {
        labels.insert(tick.label);
        CHECK(std::abs(std::stod(tick.label) - tick.value) <= 1e-4 * rounded.width());
      }
      CHECK((ticks.size() >= 2 && labels.size() == ticks.size()));
    }
}

TEST_CASE("a thinned curve keeps its ends and its spikes, in order") {
  Curve curve(50);
  for (int i = 0; i <= 100'000; ++i) curve.add({1.0 * i, i == 31'337 ? 9 : i == 77'001 ? -9 : std::sin(i)});
  curve.add({1e6, std::nan("")});
  const std::vector<Point> points = curve.points();
  CHECK((points.size() > 50 && points.size() <= 102));
  CHECK((points.front().x == 0 && points.back().x == 100'000));
  for (const Point& spike : {Point{31'337, 9}, Point{77'001, -9}})
    CHECK(std::count(points.begin(), points.end(), spike) == 1);
  for (std::size_t i = 1; i < points.size(); ++i) CHECK(points[i - 1].x < points[i].x);
}

TEST_CASE("a short curve is kept whole") {
  const std::vector<Point> points{{0, 3}, {1, 3}, {2, -1}, {3, 0}};
  Curve curve(4);
  for (const Point& point : points) curve.add(point);
  CHECK(curve.points() == points);
}

TEST_CASE("base64 pads its last group") {
  CHECK(base64("").empty());
  CHECK(base64("f") == "Zg==");
  CHECK(base64("fo") == "Zm8=");
  CHECK(base64("foo\xff\xff\xfe") == "Zm9v///+");
}

}  // namespace
}  // namespace sparsepic::pages
