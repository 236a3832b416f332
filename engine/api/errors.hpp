#pragma once

#include <stdexcept>

namespace sparsepic {

// The user's input is at fault, and nothing has been written: exit status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A run that had started cannot go on: exit status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A run was stopped on request, with nothing lost: exit status 1.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sparsepic
