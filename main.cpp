#include "engine/commands/commands.hpp"
#include "systems/step.hpp"

int main(int argc, char** argv) {
  sparsepic::Registry registry;
  sparsepic::register_builtin_systems(registry);
  return sparsepic::run_command_line(argc, argv, registry);
}
