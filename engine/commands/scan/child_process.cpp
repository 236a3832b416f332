#include "engine/commands/scan/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <tuple>

#include "engine/api/errors.hpp"
#include "engine/platform/interrupts.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_child_messages = 65536;

[[noreturn]] void refuse_child(int error) {
  throw RunError(fmt::format("cannot start a run: {}", std::strerror(error)));
}

// Between fork and exec in a process with threads, so it allocates nothing.
[[noreturn]] void become_child(const char* program, char* const* arguments, int messages) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  // Neither an early request for a checkpoint, nor a last message to a dead parent, may kill it.
  std::signal(SIGUSR1, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  dup2(messages, STDERR_FILENO);
  execv(program, arguments);  // by its own name, which is the one that `top` and `pkill` see
  execv("/proc/self/exe", arguments);
  constexpr std::string_view message = "error: cannot start a run from /proc/self/exe\n";
  std::ignore = write(STDERR_FILENO, message.data(), message.size());
  _exit(127);
}

std::string read_until_closed(int descriptor, pid_t child) {
  std::string text;
  for (std::array<char, 4096> buffer{};;) {
    pollfd waiting{descriptor, POLLIN, 0};
    if (poll(&waiting, 1, 50) > 0) {
      const ssize_t size = read(descriptor, buffer.data(), buffer.size());
      if (size <= 0) return text;
      text.append(buffer.data(), size);
      if (text.size() > max_child_messages) text.erase(0, text.size() - max_child_messages);
    }
    // A request to stop is repeated, since one that comes before the exec is lost.
    const interrupts::Requests requests = interrupts::take();
    if (requests.stop || requests.checkpoint) kill(child, requests.stop ? SIGTERM : SIGUSR1);
  }
}

}  // namespace

ChildEnd run_self(std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), "sparsepic");
  std::vector<char*> pointers(arguments.size() + 1);
  for (std::size_t i = 0; i < arguments.size(); ++i) pointers[i] = arguments[i].data();
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, the child's status would be lost

  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe");
  std::array<int, 2> pipe_ends{};
  if (pipe2(pipe_ends.data(), O_CLOEXEC) != 0) refuse_child(errno);
  const pid_t child = fork();
  if (child == 0) become_child(program.c_str(), pointers.data(), pipe_ends[1]);
  const int error = errno;
  close(pipe_ends[1]);
  ChildEnd end;
  if (child > 0) end.messages = read_until_closed(pipe_ends[0], child);
  close(pipe_ends[0]);
  if (child < 0) refuse_child(error);

  int status = 0;
  while (waitpid(child, &status, 0) < 0)
    if (errno != EINTR) refuse_child(errno);
  if (WIFSIGNALED(status))
    end.signal = WTERMSIG(status);
  else
    end.status = WEXITSTATUS(status);
  return end;
}

}  // namespace sparsepic
