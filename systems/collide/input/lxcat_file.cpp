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

namespace sparsepic {
namespace {

constexpr std::size_t max_lxcat_bytes = std::size_t{64} << 20;
constexpr std::size_t npos = std::string_view::npos;

// A spreadsheet pads each line with empty cells, and quotes some of the others.
std::string without_cell_marks(std::string_view line) {
  constexpr std::string_view padding = " \t\f\v,;|";
  std::string text(line);
  std::erase(text, '"');
  text.erase(text.find_last_not_of(padding) + 1);
  return text.erase(0, text.find_first_not_of(padding));
}

// A spreadsheet may put an apostrophe in front, to show that it is no formula.
bool is_rule(std::string_view text) { return text.starts_with("-----") || text.starts_with("'-----"); }

// What follows a label such as "SPECIES:".
std::optional<std::string_view> field(std::string_view text, std::string_view label) {
  if (!text.starts_with(label)) return std::nullopt;
  text.remove_prefix(label.size());
  return text.substr(std::min(text.find_first_not_of(" \t,;"), text.size()));
}

// A row's two cells. Of the ways to split it, the one that gives the most numbers is taken. Quotes may hold
// a decimal comma, or the whole row, so the line is tried both with and without them.
std::optional<std::array<std::string_view, 2>> two_cells(std::string_view line, std::string_view bare,
                                                         int least_numbers) {
  std::optional<std::array<std::string_view, 2>> best;
  Cells cells;
  for (const std::string_view text : {line, bare})
    for (const char separator : {';', blank_separator, ',', '|'}) {
      if (!split_cells(text.substr(0, text.find(" #")), separator, cells)) continue;
      std::erase(cells, std::string_view{});
      const auto numbers =
          std::ranges::count_if(cells, [](auto cell) { return parse_table_number(cell).fault == nullptr; });
      if (cells.size() != 2 || numbers < least_numbers) continue;
      best = {cells[0], cells[1]};
      if (numbers == 2) return best;
      least_numbers = static_cast<int>(numbers) + 1;
    }
  return best;
}

// The number at the start of a line, which may go on with another or with a remark.
std::string_view leading_number(std::string_view text) {
  const std::string_view word = text.substr(0, text.find_first_of(" \t;|/"));
  return parse_table_number(word).fault == nullptr ? word : word.substr(0, word.find(','));
}

class LxcatParser {
 public:
  explicit LxcatParser(const std::filesystem::path& path)
      : file_(path.string()), reader_(path, max_lxcat_bytes), numbers_(file_, false) {}

  std::vector<LxcatBlock> run() {
    std::vector<LxcatBlock> blocks;
    bool after_rule = false;
    while (advance()) {
      if (const auto name = field(text_, "DATABASE:")) database_ = *name;
      if (starts_block() || field(text_, "SPECIES:")) {
        blocks.push_back(read_block());
      } else if (after_rule && two_cells(line_, text_, 2)) {
        refuse(fmt::format("this table belongs to no block; start one above it with {}", block_starts));
      }
      after_rule = is_rule(text_);
    }
    numbers_.finish();
    if (blocks.empty())
      throw InputError(fmt::format(
          "{}: holds no LXCat block, which starts with {}; a table of two columns goes in processes = "
          "[{{ kind = ..., file = ... }}]",
          file_, block_starts));
    return blocks;
  }

 private:
  static constexpr std::string_view block_starts =
      "ELASTIC, EFFECTIVE, EXCITATION, IONIZATION or ATTACHMENT alone on a line, or for an ion with SPECIES:";
  static inline const std::map<std::string, CollisionKind> keywords{
      {"ELASTIC", CollisionKind::elastic},       {"EFFECTIVE", CollisionKind::elastic},
      {"MOMENTUM", CollisionKind::elastic},      {"EXCITATION", CollisionKind::excitation},
      {"IONIZATION", CollisionKind::ionization}, {"ATTACHMENT", CollisionKind::attachment}};

  // To the next line that is not blank.
  bool advance() {
    std::string storage;
    while (const auto line = reader_.next()) {
      line_ = plain_typography(*line, storage);
      text_ = without_cell_marks(line_);
      if (!text_.empty()) return true;
    }
    return false;
  }

  void advance_within(const LxcatBlock& block) {
    if (!advance())
      refuse(fmt::format("the file ends inside {}, so it may have been cut short; download it again",
                         name(block)));
  }

  static std::string name(const LxcatBlock& block) {
    return fmt::format("the block {} of line {}", quote_excerpt(block.title), block.line);
  }

  [[noreturn]] void refuse(const std::string& fault) const {
    throw InputError(fmt::format("{}:{}: {}", file_, reader_.line_number(), fault));
  }

  bool starts_block() const { return keywords.contains(text_) || text_ == "ROTATION"; }

  LxcatBlock read_block() {
    LxcatBlock block;
    block.line = reader_.line_number();
    block.database = database_;
    block.title = text_;
    const bool has_keyword = starts_block();
    if (has_keyword)
      read_electron_lines(block);
    else
      read_species_line(block);
    for (advance_within(block); !is_rule(text_); advance_within(block)) {
      if (starts_block() || (!has_keyword && field(text_, "SPECIES:")))
        refuse(fmt::format("{} has no table, which starts with a line of dashes", name(block)));
      if (text_.starts_with("COLUMN")) block.columns += (block.columns.empty() ? "" : " ") + text_;
      if (!has_keyword) read_ion_remark(block);
    }
    read_table(block);
    return block;
  }

  void read_electron_lines(LxcatBlock& block) {
    const std::string keyword = text_;
    advance_within(block);
    if (is_rule(text_) || starts_block() || text_.find(':') < text_.find_first_of(" \t") ||
        parse_table_number(text_).fault == nullptr)
      refuse(fmt::format("{} needs the name of its gas here", name(block)));
    block.title += " " + text_;
    const std::size_t arrow = std::min(text_.find("->"), text_.find("=>"));
    block.asks_for_reverse = arrow != npos && arrow > 0 && text_[arrow - 1] == '<';
    block.target = without_cell_marks(text_.substr(0, block.asks_for_reverse ? arrow - 1 : arrow));
    if (arrow != npos) block.product = without_cell_marks(text_.substr(arrow + 2));
    if (keyword == "ROTATION") {
      block.unusable = "it needs the populations of rotational states";
      return;
    }
    block.kind = keywords.at(keyword);
    block.is_effective = keyword == "EFFECTIVE" || keyword == "MOMENTUM";
    if (block.kind == CollisionKind::attachment) return;

    advance_within(block);
    const bool is_elastic = block.kind == CollisionKind::elastic;
    const std::string_view cell = leading_number(text_), quantity = is_elastic ? "mass ratio" : "threshold";
    const TableNumber number = parse_table_number(cell);
    if (number.fault != nullptr)
      refuse(fmt::format("{} needs its {} here, not {}", name(block), quantity, quote_excerpt(text_)));
    const double value = numbers_.accept(number, cell, {reader_.line_number(), quantity});
    if (is_elastic)
      block.mass_ratio = value;
    else
      block.threshold = value;
    if (block.threshold < 0) block.unusable = "its threshold is negative, and a collision cannot gain energy";
  }

  // As "SPECIES: Ar^+ / Ar".
  void read_species_line(LxcatBlock& block) {
    const std::string_view pair = field(text_, "SPECIES:").value_or("");
    const std::size_t slash = pair.find('/');
    if (slash == npos)
      refuse(fmt::format("expected a projectile and a gas, as 'SPECIES: Ar^+ / Ar', not {}",
                         quote_excerpt(text_)));
    block.projectile = without_cell_marks(pair.substr(0, slash));
    block.target = without_cell_marks(pair.substr(slash + 1));
    block.title = fmt::format("{} / {}", block.projectile, block.target);
    block.unusable = "an ion's block needs a PROCESS: line that ends in Isotropic or Backscat";
    if (ascii_lower_case(block.projectile) != "e") return;
    block.projectile.clear();
    block.unusable =
        "an electron's block starts with ELASTIC, EFFECTIVE, EXCITATION, IONIZATION or ATTACHMENT";
  }

  void read_ion_remark(LxcatBlock& block) const {
    if (block.projectile.empty()) return;
    if (const auto process = field(text_, "PROCESS:")) {
      const std::string_view word = process->substr(process->find_last_of(" \t,;") + 1);
      const std::string kind = ascii_lower_case(word);
      block.title = fmt::format("{} {} / {}", word, block.projectile, block.target);
      if (kind == "isotropic" || kind == "backscat") block.unusable.clear();
      block.kind = kind == "backscat" ? CollisionKind::backscatter : CollisionKind::elastic;
    }
    constexpr std::string_view ratio_label = "Mi/M = ";
    if (const std::size_t at = text_.find(ratio_label); at != npos && field(text_, "PARAM")) {
      const TableNumber ratio =
          parse_table_number(leading_number(std::string_view(text_).substr(at + ratio_label.size())));
      if (ratio.fault == nullptr) block.mass_ratio = ratio.value;
    }
  }

  void read_table(LxcatBlock& block) {
    for (advance_within(block); !is_rule(text_); advance_within(block)) {
      if (comment_text(text_)) continue;
      const auto cells = two_cells(line_, text_, 1);
      if (!cells)
        refuse(fmt::format("expected an energy and a cross section, or the dashes that end {}, but found {}",
                           name(block), quote_excerpt(text_)));
      const auto read = [&](std::string_view cell, std::string_view quantity) {
        return numbers_.accept(parse_table_number(cell), cell, {reader_.line_number(), quantity},
                               block.unusable.empty() ? "is negative; write 0 or more" : nullptr);
      };
      block.rows.push_back(
          {read((*cells)[0], "energy"), read((*cells)[1], "cross section"), reader_.line_number()});
    }
    if (block.rows.empty())
      refuse(fmt::format("the table of {} is empty; fill it, or remove the block", name(block)));
  }

  std::string file_;
  LineReader reader_;
  FileNumbers numbers_;
  std::string line_, text_;  // with and without a spreadsheet's marks
  std::string database_;
};

}  // namespace

std::vector<LxcatBlock> read_lxcat_blocks(const std::filesystem::path& path) {
  return LxcatParser(path).run();
}

}  // namespace sparsepic
