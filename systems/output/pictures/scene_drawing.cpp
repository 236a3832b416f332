// How `check` shows a scene's geometry: the domain itself, or in 3D its three middle sections.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/api/drawing.hpp"
#include "systems/output/output.hpp"
#include "systems/output/pictures/figure.hpp"
#include "systems/output/pictures/font.hpp"
#include "systems/output/pictures/section.hpp"

namespace sparsepic {
namespace pictures {
namespace {

std::vector<std::array<int, 2>> section_axes(const MeshShape& mesh) {
  if (mesh.dimension < 3) return {{0, 1}};
  return {{0, 1}, {0, 2}, {1, 2}};
}

double section_aspect(const MeshShape& mesh, const std::array<int, 2>& axes) {
  return mesh.dimension == 1 ? 4 : mesh.length[axes[0]] / mesh.length[axes[1]];
}

std::string section_title(const MeshShape& mesh, const std::array<int, 2>& axes) {
  const int across = 3 - axes[0] - axes[1];
  if (mesh.dimension < 3) return "geometry";
  return fmt::format("section at {} = {:.6g}", mesh.geometry().axis_name(across), mesh.place(across, 0.5));
}

std::string describe_surface(const Surface& surface, const MeshShape& mesh) {
  const std::string place = surface.is_patch() ? fmt::format(", on {}", surface.side->name(mesh)) : "";
  if (surface.kind == Surface::Kind::symmetry) return "plane of symmetry" + place;
  if (surface.kind == Surface::Kind::dielectric)
    return fmt::format("dielectric of permittivity {:.6g}", surface.permittivity);
  if (surface.is_floating) return "floating conductor" + place;
  if (surface.circuit) return "conductor with a circuit" + place;
  if (!surface.potential.is_constant()) return "conductor at a varying potential" + place;
  return fmt::format("conductor at potential {:.6g}{}", surface.potential.value(), place);
}

char letter_of(const Surface& object) { return static_cast<char>('A' + (object.object - 1) % 26); }

// A character stands for a block of pixels, and shows the object that has most of them.
constexpr std::array<int, 2> character_pixels{4, 8};

char character_at(const Section& section, int column, int row) {
  std::map<const Surface*, int> pixels;
  const Surface* most = nullptr;
  for (int x = 0; x < character_pixels[0]; ++x)
    for (int y = 0; y < character_pixels[1]; ++y) {
      const Surface* surface = section.at(column * character_pixels[0] + x, row * character_pixels[1] + y);
      if (surface != nullptr && !surface->is_wall() && ++pixels[surface] > pixels[most]) most = surface;
    }
  if (most == nullptr) return '.';
  const bool fills_it = 2 * pixels[most] >= character_pixels[0] * character_pixels[1];
  return static_cast<char>(letter_of(*most) + (fills_it ? 0 : 'a' - 'A'));
}

void add_text_section(const Scene& scene, const std::array<int, 2>& axes, std::vector<std::string>& lines) {
  const MeshShape& mesh = scene.mesh;
  const double aspect = std::clamp(section_aspect(mesh, axes), 0.25, 8.0);
  const double height = std::min(mesh.dimension == 3 ? 14.0 : 22.0, 36 / aspect);
  const int columns = static_cast<int>(std::lround(2 * aspect * height));
  const int rows = mesh.dimension == 1 ? 1 : static_cast<int>(std::lround(height));
  const Section section(scene, axes, {columns * character_pixels[0], rows * character_pixels[1]}, 1);
  const auto span = [&](int axis) {
    return fmt::format("{} from {:.6g} to {:.6g}", mesh.geometry().axis_name(axis), mesh.place(axis, 0),
                       mesh.place(axis, 1));
  };
  lines.push_back(fmt::format("{}, with {}{}", section_title(mesh, axes), span(axes[0]),
                              mesh.dimension > 1 ? " across and " + span(axes[1]) + " up" : ""));
  const std::string side = mesh.has_walls(axes[0]) ? "|" : " ";
  const std::string edge = (mesh.has_walls(axes[0]) ? "  +" : "   ") + std::string(columns, '-') +
                           (mesh.has_walls(axes[0]) ? "+" : "");
  if (mesh.has_walls(axes[1])) lines.push_back(edge);
  for (int row = rows - 1; row >= 0; --row) {
    std::string& line = lines.emplace_back("  " + side);
    for (int column = 0; column < columns; ++column) line += character_at(section, column, row);
    if (mesh.has_walls(axes[0])) line += side;
  }
  if (mesh.has_walls(axes[1])) lines.push_back(edge);
}

TextDrawing draw_as_text(const Scene& scene) {
  TextDrawing drawing;
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr) return drawing;
  for (const Surface& surface : surfaces->all)
    if (!surface.is_wall())
      drawing.legend.push_back({letter_of(surface), surface.name, describe_surface(surface, scene.mesh)});
  if (!drawing.legend.empty())
    for (const std::array<int, 2>& axes : section_axes(scene.mesh))
      add_text_section(scene, axes, drawing.lines);
  return drawing;
}

// Steps of the golden ratio keep the first few objects far apart in colour.
std::uint8_t colour_of(const Surface& surface) {
  if (surface.is_wall()) return surface.kind == Surface::Kind::conductor ? ink - 6 : paper + 9;
  return static_cast<std::uint8_t>(60 + 160 * std::fmod(0.618 * surface.object, 1.0));
}

Image draw_section(const Scene& scene, const std::array<int, 2>& axes) {
  const MeshShape& mesh = scene.mesh;
  const UnitLabels units{scene.is_si(), mesh.dimension};
  const FigureStyle style{.units = units,
                          .title = section_title(mesh, axes),
                          .x_label = units.axis(mesh.geometry().axis_name(axes[0])),
                          .y_label = mesh.dimension > 1 ? units.axis(mesh.geometry().axis_name(axes[1])) : "",
                          .aspect = section_aspect(mesh, axes),

                          .overlay = [&](const PlotPixels& plot) {
                            const Section section(scene, axes, {plot.width, plot.height}, 5);
                            plot.each([&](int x, int y, std::uint8_t& pixel) {
                              if (const Surface* surface = section.at(x, y))
                                pixel = section.is_outline(x, y) ? ink : colour_of(*surface);
                            });
                          }};
  return draw_figure({0, span_of(mesh, axes[0]), span_of(mesh, axes[1]), 0, 0, {}}, {0, 1}, style, 1);
}

// The sections stand side by side, above a line for each surface.
std::string draw_as_png(const Scene& scene) {
  constexpr int line_height = 22, margin = 80;
  std::vector<Image> panels;
  int width = 0, height = 0;
  for (const std::array<int, 2>& axes : section_axes(scene.mesh)) {
    width += panels.emplace_back(draw_section(scene, axes)).width;
    height = std::max(height, panels.back().height);
  }
  const Surfaces none;
  const Surfaces& surfaces = scene.find<Surfaces>() != nullptr ? *scene.find<Surfaces>() : none;
  std::vector<std::string> legend;
  for (const Surface& surface : surfaces.all) {
    legend.push_back(fmt::format("{}: {}",
                                 font_has(surface.name) && surface.name.size() <= 100
                                     ? surface.name
                                     : fmt::format("object {}", surface.object),
                                 describe_surface(surface, scene.mesh)));
    width = std::max(width, margin + 32 + text_width(legend.back()));
  }

  Image image(width, height + line_height * surfaces.count() + 8);
  int left = 0;
  for (Image& panel : panels) {
    for (int y = 0; y < panel.height; ++y) std::copy_n(panel.at(0, y), panel.width, image.at(left, y));
    left += panel.width;
  }
  for (int index = 0; index < surfaces.count(); ++index) {
    const int top = height + line_height * index;
    for (int y = 0; y < 14; ++y) std::fill_n(image.at(margin, top + y), 14, colour_of(surfaces.all[index]));
    draw_text(image, 1, legend[index], {margin + 22, top + 12});
  }
  return encode_png(image);
}

}  // namespace
}  // namespace pictures

void offer_scene_drawing(const Options& /*root*/, Scene& scene) {
  scene.add<SceneDrawing>() = {pictures::draw_as_text, pictures::draw_as_png};
}

}  // namespace sparsepic
