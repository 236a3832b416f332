#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

// Where systems put their files, by names inside the output folder. This base discards them, as every rank
// but the first does.
class Output {
 public:
  virtual ~Output() = default;

  virtual bool keeps_files() const { return false; }

  // The file appears whole or not at all.
  virtual void write(const std::string& /*name*/, std::string_view /*bytes*/) {}
  // The same, for a file that `fill` makes at the path that it is given.
  virtual void write_with(const std::string& /*name*/,
                          const std::function<void(const std::filesystem::path&)>& /*fill*/) {}
  // Adds whole lines. A resumed run first drops those that came after its checkpoint.
  virtual void append(const std::string& /*name*/, std::string_view /*lines*/) {}

  // The run's own files, those from before a resume included. In a pattern, '*' stands for any text.
  virtual std::vector<std::string> list(const std::string& /*pattern*/) const { return {}; }
  virtual std::optional<std::string> read(const std::string& /*name*/) const { return std::nullopt; }
};

}  // namespace sparsepic
