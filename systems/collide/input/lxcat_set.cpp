#include "systems/collide/input/lxcat_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"
#include "systems/collide/input/lxcat_file.hpp"
#include "systems/collide/input/unit_slips.hpp"

namespace sparsepic {
namespace {

// Each has a column in the history.
constexpr std::size_t max_processes = 10'000;

class LxcatSet {
 public:
  LxcatSet(const std::filesystem::path& path, Notes& notes)
      : file_(path.string()),
        short_name_(path.filename().string()),
        blocks_(read_lxcat_blocks(path)),
        notes_(notes) {}

  void choose(const LxcatChoice& choice) {
    const LxcatBlock first = blocks_.front();
    std::erase_if(blocks_,
                  [&](const LxcatBlock& block) { return block.projectile.empty() != choice.for_electrons; });
    if (blocks_.empty())
      throw InputError(fmt::format(
          "{}: is for {}, as is every other block, but the species is {}an electron; name "
          "another species or another file",
          place(first), choice.for_electrons ? "ions" : "electrons", choice.for_electrons ? "" : "not "));
    const bool has_gas = !matching(&LxcatBlock::target, choice.gas, false).empty();
    keep("target", &LxcatBlock::target, !choice.target && has_gas ? choice.gas : choice.target);
    if (!choice.for_electrons) keep("projectile", &LxcatBlock::projectile, choice.projectile);
    keep("database", &LxcatBlock::database, choice.database);
    for (const LxcatBlock& block : blocks_) {
      if (!block.fault.empty()) throw InputError(block.fault);
      if (!block.unusable.empty())
        throw InputError(fmt::format("{}: cannot be used, since {}; correct or remove this block",
                                     place(block), block.unusable));
    }
    if (blocks_.size() > max_processes)
      throw InputError(
          fmt::format("{}: has {} processes for {}, but the limit is {}; add up those of like thresholds",
                      file_, blocks_.size(), quote_excerpt(blocks_.front().target), max_processes));
    keep_one_of_each_elastic_kind();
    note_differences(choice);
  }

  std::vector<Process> processes(double energy_scale) const {
    std::vector<Process> made;
    for (const LxcatBlock& block : blocks_) {
      refuse_other_units(block.columns, place(block));
      if (block.threshold > 0 && block.threshold < joules_below)
        throw InputError(fmt::format("{}: the threshold {:.3g} seems to be in joules; give it in eV",
                                     place(block), block.threshold));
      Process& process = made.emplace_back();
      process.kind = block.kind;
      process.threshold = block.threshold;
      process.origin = fmt::format("{}:{}: {}", short_name_, block.line, block.title);
      CrossSection table = from_rows(block.rows, file_, notes_);
      // A table that starts at zero shows its own onset.
      if (block.kind == CollisionKind::attachment && table.area.front() > 0 && block.stated_energy > 0)
        process.threshold = table.energy.front() * energy_scale;
      set_table(process, std::move(table), energy_scale, place(block), notes_);
    }
    for (std::size_t index = 0; index < made.size(); ++index)
      if (blocks_[index].is_effective) remove_inelastic_part(made, index);
    return made;
  }

 private:
  using Label = std::string LxcatBlock::*;

  std::string place(const LxcatBlock& block) const {
    return fmt::format("{}:{}: block {}", file_, block.line, quote_excerpt(block.title));
  }

  // The first block with each label that fits.
  std::vector<const LxcatBlock*> matching(Label label, const std::string& wanted, bool in_part) const {
    std::vector<const LxcatBlock*> found;
    std::set<std::string> seen;
    const std::string lower = ascii_lower_case(wanted);
    for (const LxcatBlock& block : blocks_) {
      if (!seen.insert(block.*label).second) continue;
      // Case tells CO from Co.
      if (!wanted.empty() && block.*label == wanted) return {&block};
      const std::string own = ascii_lower_case(block.*label);
      if (in_part ? own.find(lower) != std::string::npos : own == lower) found.push_back(&block);
    }
    return found;
  }

  void keep(const char* key, Label label, const std::optional<std::string>& wanted) {
    std::vector<const LxcatBlock*> found = matching(label, wanted.value_or(""), !wanted);
    if (found.empty() && wanted && label == &LxcatBlock::database) found = matching(label, *wanted, true);
    if (found.size() == 1) {
      const std::string chosen = found.front()->*label;
      std::erase_if(blocks_, [&](const LxcatBlock& block) { return block.*label != chosen; });
      return;
    }
    std::vector<std::string> choices;
    for (const LxcatBlock* block : matching(label, "", true))
      choices.push_back(fmt::format("\"{}\" (line {})", block->*label, block->line));
    std::string fault = fmt::format("has blocks for more than one {}", key);
    if (wanted)
      fault =
          fmt::format("has {} {} {}", found.empty() ? "no" : "more than one", key, quote_excerpt(*wanted));
    if (label != &LxcatBlock::target) fault += " for " + quote_excerpt(blocks_.front().target);
    throw InputError(fmt::format("{}: {}; set {} to one of {}", file_, fault, key, fmt::join(choices, ", ")));
  }

  void keep_one_of_each_elastic_kind() {
    const auto only = [&](CollisionKind kind, bool is_effective) {
      const LxcatBlock* found = nullptr;
      for (const LxcatBlock& block : blocks_) {
        if (block.kind != kind || block.is_effective != is_effective) continue;
        if (found != nullptr)
          throw InputError(
              fmt::format("{}: repeats the block of line {}, so these collisions would count twice; "
                          "keep one set of blocks in the file",
                          place(block), found->line));
        found = &block;
      }
      return found;
    };
    only(CollisionKind::backscatter, false);
    const LxcatBlock *elastic = only(CollisionKind::elastic, false),
                     *effective = only(CollisionKind::elastic, true);
    if (elastic == nullptr && effective == nullptr && blocks_.front().projectile.empty())
      notes_.push_back(fmt::format("{}: has no ELASTIC or EFFECTIVE block for {}, so the set is not complete",
                                   file_, quote_excerpt(blocks_.front().target)));
    if (elastic == nullptr || effective == nullptr) return;
    notes_.push_back(fmt::format("{}: left out, since line {} gives the elastic cross section itself",
                                 place(*effective), elastic->line));
    std::erase_if(blocks_, [](const LxcatBlock& block) { return block.is_effective; });
  }

  // Where the run will differ from what the file describes.
  void note_differences(const LxcatChoice& choice) const {
    const auto note_first = [&](const auto& applies, const std::string& what) {
      const auto first = std::ranges::find_if(blocks_, applies);
      if (first == blocks_.end()) return;
      const auto more = std::count_if(first + 1, blocks_.end(), applies);
      notes_.push_back(
          fmt::format("{}{}: {}", place(*first), more > 0 ? fmt::format(" and {} more", more) : "", what));
    };
    note_first([](const LxcatBlock& block) { return block.asks_for_reverse; },
               "the reverse process that <-> asks for is left out, since the gas has no excited atoms");
    const auto ionizes = [](const LxcatBlock& block) { return block.kind == CollisionKind::ionization; };
    const auto first = std::ranges::find_if(blocks_, ionizes);
    note_first(
        [&](const LxcatBlock& block) { return ionizes(block) && block.product != first->product; },
        "like every ionization, this frees one electron and makes one of the species that 'ions' names");
    const auto odd = std::ranges::find_if(blocks_, [&](const LxcatBlock& block) {
      return block.mass_ratio && std::abs(*block.mass_ratio - choice.mass_ratio) > 0.05 * choice.mass_ratio;
    });
    if (odd != blocks_.end())
      notes_.push_back(fmt::format(
          "{}: is for a mass ratio of {:.4g}, but the scene's species and gas have {:.4g}, which is "
          "used; check their masses, and the target",
          place(*odd), odd->mass_ratio.value_or(0), choice.mass_ratio));
  }

  void remove_inelastic_part(std::vector<Process>& made, std::size_t effective) const {
    std::vector<const CrossSection*> inelastic;
    for (const Process& process : made)
      if (process.kind != CollisionKind::elastic) inelastic.push_back(&process.cross_section);
    Remainder rest = subtract(made[effective].cross_section, inelastic);
    if (!rest.clipped.empty())
      notes_.push_back(
          fmt::format("{}: the inelastic cross sections add up to more than this one, first at {:.4g} eV and "
                      "last at {:.4g} eV; wherever they do, the elastic one is zero",
                      place(blocks_[effective]), rest.clipped.front(), rest.clipped.back()));
    made[effective].cross_section = std::move(rest.table);
    made[effective].origin += ", less the inelastic processes";
  }

  std::string file_, short_name_;
  std::vector<LxcatBlock> blocks_;
  Notes& notes_;
};

}  // namespace

std::vector<Process> read_lxcat(const std::filesystem::path& path, const LxcatChoice& choice, Notes& notes) {
  LxcatSet set(path, notes);
  set.choose(choice);
  return set.processes(choice.energy_scale);
}

}  // namespace sparsepic
