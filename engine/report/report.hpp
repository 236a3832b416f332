#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace sparsepic {

// Every report begins so, which tells it from a file of the user's.
inline constexpr std::string_view report_opening = "<!DOCTYPE html><!-- sparsepic report -->";

// One self-contained page from the files of a run, finished or not. Throws an InputError if the folder holds
// no run.
std::string report_page(const std::filesystem::path& folder);

}  // namespace sparsepic
