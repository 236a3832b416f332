#pragma once

#include <optional>
#include <span>
#include <string>

#include "engine/commands/commands.hpp"

namespace sparsepic {

struct Arguments {
  std::string command;
  SceneArguments scene;
  RunSettings run;
  CompareSettings compare;
  ScanSettings sweep;
  std::string graph_format = "dot";
  std::string report_folder, example, picture;
};

// Nothing if it has printed the help or the version. Every fault is an InputError.
std::optional<Arguments> parse_arguments(std::span<const char* const> words);

// From "90", "90s", "30m", "1.5h", "2d", "12:00:00" or "1-12:00:00".
std::optional<double> parse_duration(const std::string& text);

// The same command for a shell, with --resume in place of --overwrite.
std::string resume_command(std::span<const char* const> words);

}  // namespace sparsepic
