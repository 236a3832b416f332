#pragma once

#include <mutex>
#include <utility>

#include "engine/api/output.hpp"

namespace sparsepic {

// Keeps what systems write while the particles are loaded, since the folder is not touched until then.
class HeldOutput : public Output {
 public:
  bool keeps_files() const override { return true; }
  void write(const std::string& name, std::string_view bytes) override { hold(&Output::write, name, bytes); }
  void append(const std::string& name, std::string_view lines) override {
    hold(&Output::append, name, lines);
  }

  void hand_to(Output& output) {
    for (const auto& [method, name, bytes] : std::exchange(calls_, {})) (output.*method)(name, bytes);
  }

 private:
  using Method = void (Output::*)(const std::string&, std::string_view);
  struct Call {
    Method method;
    std::string name, bytes;
  };

  void hold(Method method, const std::string& name, std::string_view bytes) {
    const std::scoped_lock lock(mutex_);
    calls_.push_back({method, name, std::string(bytes)});
  }

  std::mutex mutex_;
  std::vector<Call> calls_;
};

}  // namespace sparsepic
