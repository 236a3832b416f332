// What [walls] and [objects] say of each surface's place and of its field. The walls phase reads what they
// say of the particles.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "engine/text/nearest_name.hpp"
#include "systems/shared/surfaces/surfaces.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

constexpr const char* dielectric_advice =
    "a dielectric needs a thickness, so put an object with a 'box' and a 'permittivity' against the wall";

// The nearest spelling to another code's kind of wall would be other physics, so these say what to do.
void refuse_unsupported_field(const Value& field) {
  constexpr const char* no_axis = "the domain is a Cartesian box, and has no axis of rotation";
  const std::map<std::string, const char*> reasons{
      {"axis", no_axis},
      {"axisymmetric", no_axis},
      {"cylindrical", no_axis},
      {"dielectric", dielectric_advice},
      {"insulator", dielectric_advice},
      {"floating", "give a conductor potential = \"floating\""},
      {"circuit", "give a conductor a 'circuit'"},
      {"open", "no wall lets the field out into free space"},
      {"periodic", "an axis is periodic when it has no table under [walls]"}};
  const std::string typed = lower_case(field.text());
  const auto reason = reasons.find(typed);
  // A misspelling keeps some of its word, and is left to the usual suggestion.
  if (reason == reasons.end() && (typed.starts_with("cond") || typed.starts_with("sym"))) return;
  field.reject(fmt::format(
      "'{}' is not supported{}. A wall's field is \"conductor\", or \"symmetry\", a mirror plane that no "
      "electric field crosses",
      field.text(), reason == reasons.end() ? "" : fmt::format(": {}", reason->second)));
}

void refuse_keys(const Options& table, std::initializer_list<const char*> keys, const std::string& reason) {
  for (const char* key : keys)
    if (const std::optional<Value> given = table.find(key)) given->reject(reason);
}

SeriesCircuit read_circuit(const Options& table) {
  SeriesCircuit circuit;
  if (const auto value = table.find("resistance")) circuit.resistance = value->real(Range::non_negative);
  if (const auto value = table.find("inductance")) circuit.inductance = value->real(Range::non_negative);
  if (const auto value = table.find("capacitance")) circuit.capacitance = value->real(Range::positive);
  return circuit;
}

void read_conductor(const Options& table, const Scene& scene, Surface& surface) {
  const Value potential = table.get("potential", "0");
  surface.is_floating = potential.is_text() && lower_case(potential.text()) == "floating";
  if (surface.is_floating || (potential.is_text() && lower_case(potential.text()) == "float")) {
    potential.choice({"floating"});
    refuse_keys(table, {"circuit"}, "a floating conductor has no circuit; give its generator's 'potential'");
    if (const std::optional<Value> charge = table.find("charge")) surface.charge = charge->real();
    return;
  }
  refuse_keys(table, {"charge"}, "only a conductor with potential = \"floating\" starts with a given charge");
  if (const std::optional<Value> circuit = table.find("circuit"))
    surface.circuit = read_circuit(Options(*circuit));
  Variables allowed{false, false, false, true};
  if (surface.side && !surface.circuit) {
    allowed = scene.variables(true);
    allowed[surface.side->axis] = false;
  }
  surface.potential = potential.expression(allowed);
}

// A greater contrast between neighbouring links leaves the solve too few digits.
double read_permittivity(const Value& given) {
  constexpr double least = 1e-6, most = 1e6;
  const double value = given.real(Range::positive);
  if (given.is_faulty() || (value >= least && value <= most)) return value;
  given.reject(fmt::format("must be from {:g} to {:g}, or round-off would spoil the field; {}", least, most,
                           value > most
                               ? "for a body with no field inside, give potential = \"floating\" in its place"
                               : "it is relative to the vacuum's, also in an SI scene"));
  return 1;
}

void read_electrics(const Options& table, const Scene& scene, Surface& surface) {
  if (surface.side) {
    refuse_keys(table, {"permittivity"}, dielectric_advice);
    const Value field = table.get("field", "'conductor'");
    refuse_unsupported_field(field);
    if (field.choice({"conductor", "symmetry"}) == "symmetry") surface.kind = Surface::Kind::symmetry;
  } else {
    refuse_keys(table, {"field"}, "a body is a conductor, or a dielectric if it has a 'permittivity'");
    if (const std::optional<Value> permittivity = table.find("permittivity")) {
      surface.kind = Surface::Kind::dielectric;
      surface.permittivity = read_permittivity(*permittivity);
    }
  }
  if (surface.kind == Surface::Kind::conductor) return read_conductor(table, scene, surface);
  refuse_keys(table, {"potential", "circuit", "charge"},
              surface.kind == Surface::Kind::dielectric
                  ? "only a conductor has this, and an object with a 'permittivity' is a dielectric"
                  : "a plane of symmetry takes whatever potential the plasma has there; remove this, or set "
                    "field = \"conductor\"");
}

// A patch's box may leave out the axis across its wall.
Expression read_box(const Value& box, const MeshShape& mesh, const std::optional<BoxSide>& side) {
  const std::vector<Value> ranges = box.list(mesh.dimension - (side ? 1 : 0), mesh.dimension);
  std::vector<std::string> conditions{"1"};
  int axis = 0;
  for (const Value& range : ranges) {
    if (std::ssize(ranges) < mesh.dimension && axis == side->axis) ++axis;
    const char name = "xyz"[axis];
    const bool is_across = side && axis == side->axis;
    ++axis;
    const std::vector<Value> ends = range.list(2, 2);
    if (ends.empty()) continue;
    const double low = ends[0].real(), high = ends[1].real();
    if (!(low < high) && !(is_across && low == high) && !ends[0].is_faulty() && !ends[1].is_faulty())
      range.reject("a box runs from a lower coordinate to a higher one, and needs a thickness");
    if (const double wall = is_across ? mesh.place(side->axis, side->is_high ? 1 : 0) : low;
        is_across && std::max(low - wall, wall - high) > 1e-9 * mesh.length[side->axis])
      range.reject(fmt::format("does not reach the wall {}, which lies at {:.6g}", side->name(mesh), wall));
    if (!is_across) conditions.push_back(fmt::format("{0} >= {1} and {0} <= {2}", name, low, high));
  }
  Expression inside(fmt::format("{}", fmt::join(conditions, " and ")), {}, {true, true, true, false});
  inside.source = box.source();
  return inside;
}

// A distance or another plain number would count as true nearly everywhere.
Expression read_condition(const Value& formula, const Scene& scene) {
  Expression inside = formula.expression(scene.variables(false));
  Evaluator holds(inside);
  for (int k = 1; k <= 64 && !formula.is_faulty(); ++k) {
    Point point{};
    for (int axis = 0; axis < scene.mesh.dimension; ++axis)
      point[axis] = scene.mesh.place(axis, std::fmod(k * std::sqrt(2.0 + axis * axis), 1.0));
    if (const double value = holds(point); !(value >= 0 && value == std::floor(value)))
      formula.reject(fmt::format("must be a condition, such as \"abs(x - 1) < 0.5\", but is {:.6g} at {}",
                                 value, describe_position(point, scene.mesh.geometry())));
  }
  return inside;
}

void read_shape(const Options& table, const Scene& scene, Surface& surface) {
  if (const std::optional<Value> wall = table.find("wall")) {
    const std::vector<std::string> names = scene.mesh.geometry().names_of_walls();
    const std::string name = wall->choice(names);
    surface.side = BoxSide::numbered(static_cast<int>(std::ranges::find(names, name) - names.begin()));
    if (!scene.mesh.has_walls(surface.side->axis))
      wall->reject(fmt::format("the scene has no [walls.{}]", name));
  }
  const std::optional<Value> inside = table.find("inside"), box = table.find("box");
  if (inside && box) box->reject("give either 'inside' or 'box', not both");
  if (inside)
    surface.inside = read_condition(*inside, scene);
  else if (box)
    surface.inside = read_box(*box, scene.mesh, surface.side);
  else if (!surface.side)
    table.reject("needs 'inside' or 'box', which says where the object lies");
  surface.is_misshapen = table.is_faulty() || (inside && inside->is_faulty()) || (box && box->is_faulty());
  if (surface.is_misshapen) surface.inside = Expression(0);
}

void read_objects(const Options& objects, const Scene& scene, Surfaces& surfaces) {
  int count = 0;
  for (const std::string& name : objects.keys()) {
    const Options table(objects.required(name));
    if (name.empty() || std::ranges::count(scene.mesh.geometry().names_of_walls(), name) > 0 ||
        name == "gas" || name == "volume" || name == "energy")
      table.reject(
          "this name already stands for something else in the columns of the results; choose another");
    Surface& surface = surfaces.all.emplace_back();
    surface.name = name;
    surface.source = table.source();
    surface.object = ++count;
    read_shape(table, scene, surface);
    read_electrics(table, scene, surface);
  }
}

void read_walls(const Options& walls, Scene& scene, Surfaces& surfaces) {
  for (int number = 0; number < wall_count; ++number) {
    const BoxSide side = BoxSide::numbered(number);
    const std::optional<Value> own = walls.find(side.name(scene.mesh));
    if (!own) continue;
    Surface wall;
    wall.name = side.name(scene.mesh);
    wall.source = own->source();
    wall.side = side;
    read_electrics(Options(*own), scene, wall);
    if (side.axis >= scene.mesh.dimension) {
      own->reject(fmt::format("the domain is {}D, so it has no such wall", scene.mesh.dimension));
    } else if (!walls.find(side.opposite().name(scene.mesh))) {
      own->reject(
          fmt::format("an axis has a wall at both ends or is periodic; add [walls.{}], or remove this table "
                      "for a periodic "
                      "axis",
                      side.opposite().name(scene.mesh)));
    } else {
      scene.mesh.boundary[number] =
          wall.kind == Surface::Kind::conductor ? Boundary::conductor : Boundary::symmetry;
      surfaces.all.push_back(wall);
      continue;
    }
    Options(*own).leave_unjudged();
  }
}

void read_surfaces(const Options& root, Scene& scene) {
  Surfaces surfaces;
  if (root.find("walls")) read_walls(root.table("walls"), scene, surfaces);
  if (scene.mesh.has_walls()) scene.features |= with_walls;
  if (root.find("objects")) read_objects(root.table("objects"), scene, surfaces);
  if (surfaces.any(&Surface::is_body)) scene.features |= with_births;
  if (surfaces.count() > 0) scene.add<Surfaces>() = surfaces;
}

}  // namespace

void register_surfaces(Registry& registry) {
  registry.readers.emplace_back(read_surfaces);
  registry.alternatives.push_back({"objects.*", {"inside", "box"}, {"inside", "box"}});
}

}  // namespace sparsepic
