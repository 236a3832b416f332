#include "systems/load/files/particle_columns.hpp"

#include <fmt/format.h>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_listed_columns = 12;

// Spellings of each quantity, as letters_of leaves them.
constexpr std::array<std::string_view, particle_quantities.size()> spellings{
    " x posx xpos positionx xposition rx ",
    " y posy ypos positiony yposition ry ",
    " z posz zpos positionz zposition rz ",
    " vx velx xvel velocityx xvelocity ux px u ",
    " vy vely yvel velocityy yvelocity uy py v ",
    " vz velz zvel velocityz zvelocity uz pz ",
    " weight weights weighting wieght weigth w wt wgt particleweight macroweight ",
};

// Drops a unit in brackets, punctuation and digits.
std::string letters_of(std::string_view name) {
  std::string letters = ascii_lower_case(name.substr(0, name.find_first_of("([")));
  std::erase_if(letters, [](char c) { return c < 'a' || c > 'z'; });
  return letters;
}

std::optional<std::size_t> spelled_quantity(std::string_view name) {
  const std::string word = fmt::format(" {} ", letters_of(name));
  for (std::size_t quantity = 0; quantity < spellings.size(); ++quantity) {
    if (spellings[quantity].find(word) != std::string_view::npos) return quantity;
  }
  return std::nullopt;
}

[[noreturn]] void refuse_missing(std::size_t quantity, const std::vector<std::string>& names, int dimension,
                                 const std::string& place) {
  std::string fix =
      fmt::format("a {}D run needs the {}", dimension,
                  std::array{"column x", "columns x and y", "columns x, y and z"}[dimension - 1]);
  for (const std::string& name : names) {
    if (suggested_quantity(name) != quantity) continue;
    fix = fmt::format("if {} holds it, rename that column to '{}'", quote_excerpt(name),
                      particle_quantities[quantity]);
    break;
  }
  throw InputError(
      fmt::format("{}: column '{}': missing from the header; {}", place, particle_quantities[quantity], fix));
}

}  // namespace

std::optional<std::size_t> named_quantity(std::string_view name) {
  const std::string lower = ascii_lower_case(name);
  for (std::size_t quantity = 0; quantity < particle_quantities.size(); ++quantity) {
    if (lower == particle_quantities[quantity]) return quantity;
  }
  return std::nullopt;
}

std::optional<std::size_t> suggested_quantity(std::string_view name) {
  if (const auto quantity = spelled_quantity(name)) return quantity;
  // A unit may also follow as in "vx_mps" or "x/m".
  return spelled_quantity(name.substr(0, name.find_first_of("_/")));
}

ParticleColumns assign_particle_columns(const std::vector<std::string>& names, int dimension,
                                        const std::string& place) {
  const auto is_used = [&](std::optional<std::size_t> quantity) {
    return quantity && (*quantity > z_quantity || static_cast<int>(*quantity) < dimension);
  };
  ParticleColumns columns;
  std::vector<std::size_t> extra;
  for (std::size_t column = 0; column < names.size(); ++column) {
    const auto quantity = named_quantity(names[column]);
    if (!is_used(quantity)) {
      extra.push_back(column);
    } else if (const auto earlier = columns.column_of[*quantity]) {
      throw InputError(
          fmt::format("{}: column '{}': appears twice, as columns {} and {}; remove or rename one", place,
                      particle_quantities[*quantity], *earlier + 1, column + 1));
    } else {
      columns.column_of[*quantity] = column;
    }
  }
  for (std::size_t axis = 0; axis <= z_quantity; ++axis) {
    if (is_used(axis) && !columns.column_of[axis]) refuse_missing(axis, names, dimension, place);
  }

  std::string listed;
  std::size_t ignored = 0;
  for (const std::size_t column : extra) {
    const std::string& name = names[column];
    if (const auto meant = suggested_quantity(name); is_used(meant) && !columns.column_of[*meant]) {
      columns.notes.push_back(fmt::format("{0}: ignored column {1}; if it holds {2}, rename it to '{2}'",
                                          place, quote_excerpt(name), particle_quantities[*meant]));
    } else if (++ignored <= max_listed_columns) {
      if (!listed.empty()) listed += ", ";
      listed += name.empty() ? fmt::format("{} (unnamed)", column + 1) : quote_excerpt(name);
    }
  }
  if (ignored > max_listed_columns) listed += fmt::format(" and {} more", ignored - max_listed_columns);
  if (ignored > 0)
    columns.notes.push_back(fmt::format("{}: ignored column{} {}", place, ignored > 1 ? "s" : "", listed));
  return columns;
}

}  // namespace sparsepic
