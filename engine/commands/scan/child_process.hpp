#pragma once

#include <string>
#include <vector>

namespace sparsepic {

struct ChildEnd {
  int status = 0;        // if it exited
  int signal = 0;        // if it was killed
  std::string messages;  // the end of its standard error
};

// Runs this program again and waits for it, passing on the requests that interrupts::watch has noted. The
// child is also asked to stop if this process dies.
ChildEnd run_self(std::vector<std::string> arguments);

}  // namespace sparsepic
