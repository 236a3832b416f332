// What the columns of a run's tables mean: written once to columns.json, and read back for the pages.
//
// A column that the file lacks, as all do in the folders of earlier releases, is looked up in
// python/sparsepic/released_columns.json. The units of each kind are in units.json beside it.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "engine/api/plan.hpp"
#include "engine/report/unit_labels.hpp"

namespace sparsepic {

inline const std::string descriptions_file = "columns.json";

std::string descriptions_text(const std::vector<TableDescription>& tables, const UnitLabels& units);

namespace pages {

struct DescribedTable {
  std::string name, against;                           // as in a TableDescription
  std::string subject{};                               // the axis or species of a released table
  std::map<std::string, ColumnDescription> columns{};  // by their spelling in the header

  ColumnDescription describe(const std::string& column, const std::vector<std::string>& species) const;
};

// The history comes first. Not every table need have a file. A damaged columns.json sets `fault`.
std::vector<DescribedTable> read_descriptions(const std::filesystem::path& folder,
                                              const std::vector<std::string>& species, std::string& fault);

// As "power (W/m)". A running total is drawn as its rate. The name defaults to that of the kind.
std::string axis_label(const ColumnDescription& description, const UnitLabels& units,
                       const std::string& name = "");

// Whether it is an amount per unit of what it is drawn against.
bool is_distribution(const ColumnDescription& description);

}  // namespace pages
}  // namespace sparsepic
