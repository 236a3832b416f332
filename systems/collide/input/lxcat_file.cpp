#include "systems/collide/input/lxcat_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"
#include "engine/io/table_number.hpp"
#include "engine/io/text_file.hpp"
#include "systems/collide/input/lxcat_line.hpp"
#include "systems/collide/input/unit_slips.hpp"

namespace sparsepic {
namespace lxcat {
namespace {

constexpr std::size_t max_lxcat_bytes = std::size_t{64} << 20;

// As "Ar -> Ar*", or "Ar" alone.
void read_reaction(std::string_view text, LxcatBlock& block) {
  const std::size_t arrow = std::min(text.find("->"), text.find("=>"));
  block.asks_for_reverse = arrow != npos && arrow > 0 && text[arrow - 1] == '<';
  block.target = without_cell_marks(text.substr(0, block.asks_for_reverse ? arrow - 1 : arrow));
  if (arrow != npos) block.product = without_cell_marks(text.substr(arrow + 2));
}

// Each reading function starts at the present line, and stops at the first that it has not used.
class LxcatParser {
 public:
  explicit LxcatParser(const std::filesystem::path& path)
      : file_(path.string()), reader_(path, max_lxcat_bytes) {}

  std::vector<LxcatBlock> run() {
    bool after_rule = false;
    for (advance(); !text_.empty();) {
      if (starts_block() || field(text_, "SPECIES:")) {
        read_block(start_block());
        after_rule = true;
        continue;
      }
      if (after_rule && two_cells(line_, text_, 2)) {
        read_stray_table();
        continue;
      }
      if (const auto name = field(text_, "DATABASE:")) database_ = *name;
      after_rule = is_rule(text_);
      if (!after_rule) watch_for_unknown_block();
      advance();
    }
    for (LxcatBlock& block : blocks_) attempt(block, [&] { numbers_of(block).finish(); });
    if (blocks_.empty())
      throw InputError(fmt::format(
          "{}: holds no LXCat block, which starts with {}; a table of two columns goes in processes = "
          "[{{ kind = ..., file = ... }}]",
          file_, block_starts));
    return std::move(blocks_);
  }

 private:
  static constexpr std::string_view block_starts =
      "ELASTIC, EFFECTIVE, EXCITATION, IONIZATION or ATTACHMENT alone on a line, or for an ion with SPECIES:";
  static inline const std::map<std::string, CollisionKind> keywords{
      {"ELASTIC", CollisionKind::elastic},       {"EFFECTIVE", CollisionKind::elastic},
      {"MOMENTUM", CollisionKind::elastic},      {"EXCITATION", CollisionKind::excitation},
      {"IONIZATION", CollisionKind::ionization}, {"ATTACHMENT", CollisionKind::attachment}};

  // To the next line that is not blank. The text is empty at the end of the file.
  void advance() {
    std::string storage;
    for (text_.clear(); text_.empty();) {
      const auto line = reader_.next();
      if (!line) return;
      line_ = plain_typography(*line, storage);
      text_ = without_cell_marks(line_);
    }
  }

  // Any gas may have lost blocks to a file that was cut short.
  void advance_within(const LxcatBlock& block) {
    advance();
    if (text_.empty())
      throw InputError(here(fmt::format(
          "the file ends inside {}, so it may have been cut short; download it again", name(block))));
  }

  static std::string name(const LxcatBlock& block) {
    return fmt::format("the block {} of line {}", quote_excerpt(block.title), block.line);
  }

  std::string here(const std::string& fault) const {
    return fmt::format("{}:{}: {}", file_, reader_.line_number(), fault);
  }

  // Only a block's first fault is kept, since the others may follow from it.
  void add_fault(LxcatBlock& block, const std::string& fault) const {
    if (block.fault.empty()) block.fault = here(fault);
  }

  template <class Work>
  static void attempt(LxcatBlock& block, const Work& work) {
    try {
      if (block.fault.empty()) work();
    } catch (const InputError& error) {
      block.fault = error.what();
    }
  }

  // A file that was joined from several may have another decimal mark for each gas.
  FileNumbers& numbers_of(const LxcatBlock& block) {
    return numbers_.try_emplace({block.database, block.projectile, block.target}, file_, false).first->second;
  }

  bool starts_block() const { return keywords.contains(text_) || text_ == "ROTATION"; }

  LxcatBlock& start_block() {
    LxcatBlock& block = blocks_.emplace_back();
    block.line = reader_.line_number();
    block.database = database_;
    block.title = text_;
    unknown_gas_.clear();
    after_capitals_ = false;
    return block;
  }

  void read_block(LxcatBlock& block) {
    const bool has_keyword = starts_block();
    std::string lack;  // of a threshold, which a remark may yet give
    if (has_keyword)
      lack = read_electron_lines(block);
    else
      read_species_line(block);
    for (bool has_species = !has_keyword; !is_rule(text_); advance_within(block)) {
      const auto species = field(text_, "SPECIES:");
      if (starts_block() || field(text_, "DATABASE:") || (species && std::exchange(has_species, true))) break;
      if (species && block.target.empty() && species->find('/') != npos)
        block.target = without_cell_marks(species->substr(species->find('/') + 1));
      read_remark(block);
    }
    if (!lack.empty() && block.fault.empty() && !block.stated_energy) block.fault = lack;
    if (!lack.empty()) block.threshold = block.stated_energy.value_or(0);
    if (block.threshold < 0) block.unusable = "its threshold is negative, and a collision cannot gain energy";
    if (is_rule(text_)) {
      advance_within(block);
      read_rows(block);
    } else {
      add_fault(block, fmt::format("{} has no table, which starts with a line of dashes", name(block)));
    }
    if (block.target.empty() && !block.fault.empty()) throw InputError(block.fault);  // it could be any gas's
  }

  // Returns what to say if the line with the threshold is missing.
  std::string read_electron_lines(LxcatBlock& block) {
    const std::string keyword = text_;
    const auto is_missing = [&] { return is_rule(text_) || starts_block() || is_labelled(text_); };
    advance_within(block);
    if (is_missing() || parse_table_number(text_).fault == nullptr) {
      add_fault(block, fmt::format("{} needs the name of its gas here", name(block)));
      return "";
    }
    block.title += " " + text_;
    read_reaction(text_, block);
    advance_within(block);
    if (keyword == "ROTATION") {
      block.unusable = "it needs the populations of rotational states";
      return "";
    }
    block.kind = keywords.at(keyword);
    block.is_effective = keyword == "EFFECTIVE" || keyword == "MOMENTUM";
    if (block.kind == CollisionKind::attachment) return "";

    const bool is_elastic = block.kind == CollisionKind::elastic;
    const std::string_view cell = leading_number(text_), quantity = is_elastic ? "mass ratio" : "threshold";
    const TableNumber number = parse_table_number(cell);
    if (number.fault != nullptr) {
      const std::string fault =
          fmt::format("{} needs its {} here, not {}", name(block), quantity, quote_excerpt(text_));
      // The scene gives the masses, so the ratio is only ever compared.
      if (is_missing()) return is_elastic ? "" : here(fault);
      add_fault(block, fault);
      return "";
    }
    attempt(block, [&] { numbers_of(block).accept(number, cell, {reader_.line_number(), quantity}); });
    if (is_elastic)
      block.mass_ratio = number.value;
    else
      block.threshold = number.value;
    advance_within(block);
    return "";
  }

  // As "SPECIES: Ar^+ / Ar".
  void read_species_line(LxcatBlock& block) {
    const std::string_view pair = field(text_, "SPECIES:").value_or("");
    const std::size_t slash = pair.find('/');
    if (slash == npos)
      throw InputError(here(fmt::format("expected a projectile and a gas, as 'SPECIES: Ar^+ / Ar', not {}",
                                        quote_excerpt(text_))));
    block.projectile = without_cell_marks(pair.substr(0, slash));
    block.target = without_cell_marks(pair.substr(slash + 1));
    block.title = fmt::format("{} / {}", block.projectile, block.target);
    block.unusable = "an ion's block needs a PROCESS: line that ends in Isotropic or Backscat";
    if (ascii_lower_case(block.projectile) == "e") {
      block.projectile.clear();
      block.unusable =
          "an electron's block starts with ELASTIC, EFFECTIVE, EXCITATION, IONIZATION or ATTACHMENT";
    }
    advance_within(block);
  }

  void read_remark(LxcatBlock& block) const {
    if (text_.starts_with("COLUMN")) block.columns += (block.columns.empty() ? "" : " ") + text_;
    check_heading(block);
    if (const auto energy = parameter(text_, "E=")) block.stated_energy = energy;
    if (block.projectile.empty()) return;
    if (const auto process = field(text_, "PROCESS:")) {
      const std::string_view word = process->substr(process->find_last_of(" \t,;") + 1);
      const std::string kind = ascii_lower_case(word);
      block.title = fmt::format("{} {} / {}", word, block.projectile, block.target);
      if (kind == "isotropic" || kind == "backscat") block.unusable.clear();
      block.kind = kind == "backscat" ? CollisionKind::backscatter : CollisionKind::elastic;
    }
    if (const auto ratio = parameter(text_, "Mi/M=")) block.mass_ratio = ratio;
  }

  // A file made by hand may head its columns with a comment.
  void check_heading(LxcatBlock& block) const {
    const std::optional<std::string_view> comment = comment_text(text_);
    if (comment && find_other_units(*comment, cross_section_units()) == OtherUnits::declared)
      attempt(block, [&] {
        refuse_units_of(*comment, cross_section_units(), fmt::format("{}:{}", file_, reader_.line_number()));
      });
  }

  void read_rows(LxcatBlock& block) {
    FileNumbers& numbers = numbers_of(block);
    for (; !is_rule(text_); advance_within(block)) {
      check_heading(block);
      if (comment_text(text_)) continue;
      const auto cells = two_cells(line_, text_, 1);
      const bool is_beyond = starts_block() || field(text_, "SPECIES:") || field(text_, "DATABASE:");
      if (!cells || is_beyond) {
        add_fault(
            block,
            fmt::format("expected an energy and a cross section, or the dashes that end {}, but found {}",
                        name(block), quote_excerpt(text_)));
        if (is_beyond) return;
        continue;
      }
      const auto read = [&](std::string_view cell, std::string_view quantity) {
        return numbers.accept(parse_table_number(cell), cell, {reader_.line_number(), quantity},
                              block.unusable.empty() ? "is negative; write 0 or more" : nullptr);
      };
      attempt(block, [&] {
        block.rows.push_back(
            {read((*cells)[0], "energy"), read((*cells)[1], "cross section"), reader_.line_number()});
      });
    }
    if (block.rows.empty())
      add_fault(block, fmt::format("the table of {} is empty; fill it, or remove the block", name(block)));
    advance();
  }

  // A keyword that we do not know, such as VIBRATION, still has its gas on the next line.
  void watch_for_unknown_block() {
    if (after_capitals_ && !is_labelled(text_)) {
      LxcatBlock named;
      read_reaction(text_, named);
      unknown_gas_ = named.target.find_first_of(" \t") == npos ? named.target : "";
    }
    after_capitals_ = text_.size() > 4 && text_.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") == npos;
  }

  void read_stray_table() {
    const std::string fault =
        here(fmt::format("this table belongs to no block; start one above it with {}", block_starts));
    const std::string gas = unknown_gas_;
    if (gas.empty() || parse_table_number(gas).fault == nullptr) throw InputError(fault);
    LxcatBlock& block = start_block();
    block.title = block.target = gas;
    block.fault = fault;
    read_rows(block);
  }

  std::string file_;
  LineReader reader_;
  std::map<std::array<std::string, 3>, FileNumbers> numbers_;  // by database, projectile and target
  std::vector<LxcatBlock> blocks_;
  std::string line_, text_;  // with and without a spreadsheet's marks
  std::string database_;
  bool after_capitals_ = false;
  std::string unknown_gas_;  // of a block with an unknown keyword, if one has begun
};

}  // namespace
}  // namespace lxcat

std::vector<LxcatBlock> read_lxcat_blocks(const std::filesystem::path& path) {
  return lxcat::LxcatParser(path).run();
}

}  // namespace sparsepic
