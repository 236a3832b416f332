#include "engine/platform/ranks.hpp"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>
#include <thread>
#include <vector>

#include "engine/api/errors.hpp"

#ifdef SPARSEPIC_MPI
#include <mpi.h>
#endif

namespace sparsepic::ranks {
namespace {

int rank_total = 1, own_rank = 0, local_total = 1, local_cores = 0;

std::string_view launcher_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

struct Launch {
  const char* variable = nullptr;  // the one that counts the copies
  long copies = 1;
  bool offers_mpi = false;
};

// By what Open MPI's mpirun, MPICH's, and srun set. SLURM_NTASKS says nothing: a batch script has it too.
Launch find_launch() {
  if (launcher_variable("SPARSEPIC_ALONE") == "1") return {};
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
    if (const char* size = std::getenv(name)) return {name, std::atol(size), std::atol(size) > 1};
  const char* name = "SLURM_STEP_NUM_TASKS";
  const char* tasks = std::getenv(name);
  const bool has_pmix = std::getenv("PMIX_RANK") != nullptr;
  if (tasks == nullptr) return {.offers_mpi = has_pmix};
  // `srun --pty bash` gives the terminal to the first task alone.
  if (!has_pmix && !launcher_variable("SLURM_PTY_PORT").empty() && launcher_variable("SLURM_PROCID") == "0")
    return {};
  return {name, std::atol(tasks), has_pmix && std::atol(tasks) > 1};
}

}  // namespace

void require_joined() {
  const Launch launch = find_launch();
  if (launch.copies <= 1 || rank_total > 1) return;
  throw InputError(
      fmt::format("a launcher started {0} copies ({1}={0}), but MPI has not joined them, so each would run "
                  "the whole problem\n"
                  "  Use `srun --mpi=pmix`, or the mpirun of the MPI library that sparsepic was built with.\n"
                  "  If the copies are meant to be separate runs, set SPARSEPIC_ALONE=1.",
                  launch.copies, launch.variable));
}

int count() { return rank_total; }
int index() { return own_rank; }
int on_this_machine() { return local_total; }
int cores_on_this_machine() { return local_cores; }

#ifdef SPARSEPIC_MPI
namespace {

constexpr std::size_t piece_bytes = std::size_t{1} << 22;

MPI_Comm failures = MPI_COMM_NULL;
// A transfer that a failure cuts short still points at its buffer, so buffers outlive the callers.
std::vector<double> staged_numbers;
std::vector<std::byte> staged_piece;

MPI_Status await(MPI_Request& request) {
  for (MPI_Status status;; std::this_thread::yield()) {
    int done = 0, failed = 0;
    MPI_Test(&request, &done, &status);
    if (done != 0) return status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, failures, &failed, MPI_STATUS_IGNORE);
    if (failed != 0) throw PeerFailure();
  }
}

int cores_in_reach(MPI_Comm machine) {
  std::array<cpu_set_t, 16> mask{};  // one set holds only 1,024 cores
  sched_getaffinity(0, sizeof(mask), mask.data());
  MPI_Allreduce(MPI_IN_PLACE, mask.data(), sizeof(mask), MPI_BYTE, MPI_BOR, machine);
  return CPU_COUNT_S(sizeof(mask), mask.data());
}

std::span<const std::byte> receive_piece(int rank) {
  staged_piece.resize(piece_bytes);
  MPI_Request request;
  MPI_Irecv(staged_piece.data(), piece_bytes, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &request);
  const MPI_Status status = await(request);
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  return {staged_piece.data(), static_cast<std::size_t>(size)};
}

}  // namespace

void start() {
  if (!find_launch().offers_mpi) return;
  int threading = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
  MPI_Comm_size(MPI_COMM_WORLD, &rank_total);
  MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  MPI_Comm machine;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &local_total);
  local_cores = cores_in_reach(machine);
  MPI_Comm_free(&machine);
  if (threading < MPI_THREAD_SERIALIZED) throw RunError("this MPI library cannot be called from threads");
}

void sum(std::span<double> values) {
  if (rank_total == 1) return;
  staged_numbers.assign(values.begin(), values.end());
  constexpr std::size_t longest = std::size_t{1} << 30;  // MPI counts in int
  for (std::size_t first = 0; first < values.size(); first += longest) {
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, staged_numbers.data() + first,
                   static_cast<int>(std::min(longest, values.size() - first)), MPI_DOUBLE, MPI_SUM,
                   MPI_COMM_WORLD, &request);
    await(request);
  }
  std::copy(staged_numbers.begin(), staged_numbers.end(), values.begin());
}

// A piece that is not full is the last.
void send(std::span<const std::byte> bytes, int rank) {
  for (std::size_t first = 0; first <= bytes.size(); first += piece_bytes) {
    const std::span<const std::byte> piece =
        bytes.subspan(first, std::min(piece_bytes, bytes.size() - first));
    staged_piece.assign(piece.begin(), piece.end());
    MPI_Request request;
    MPI_Issend(staged_piece.data(), static_cast<int>(piece.size()), MPI_BYTE, rank, 0, MPI_COMM_WORLD,
               &request);
    await(request);
  }
}

void receive(std::span<std::byte> bytes, int rank) {
  for (std::size_t first = 0; first <= bytes.size(); first += piece_bytes)
    std::ranges::copy(receive_piece(rank), bytes.data() + first);
}

void collect(std::span<const std::byte> own,
             const std::function<void(std::span<const std::byte>, bool)>& take) {
  if (!is_first()) return send(own, 0);
  take(own, true);
  for (int rank = 1; rank < rank_total; ++rank)
    for (bool ends = false; !ends;) {
      const std::span<const std::byte> piece = receive_piece(rank);
      ends = piece.size() < piece_bytes;
      take(piece, ends);
    }
}

Verdict conclude(int status) {
  if (failures == MPI_COMM_NULL) return {status};
  std::vector<MPI_Request> notices(status != 0 ? rank_total : 0);
  for (std::size_t rank = 0; rank < notices.size(); ++rank)
    MPI_Isend(nullptr, 0, MPI_BYTE, static_cast<int>(rank), 0, failures, &notices[rank]);
  std::vector<int> statuses(rank_total);
  MPI_Allgather(&status, 1, MPI_INT, statuses.data(), 1, MPI_INT, failures);

  Verdict verdict{0, false};
  for (int rank = rank_total - 1; rank >= 0; --rank) {
    if (statuses[rank] == 0) continue;
    MPI_Recv(nullptr, 0, MPI_BYTE, rank, 0, failures, MPI_STATUS_IGNORE);
    verdict = {statuses[rank], rank == own_rank};
  }
  MPI_Waitall(static_cast<int>(notices.size()), notices.data(), MPI_STATUSES_IGNORE);
  return verdict;
}

void finish() {
  if (failures != MPI_COMM_NULL) MPI_Finalize();
}

#else

void start() {
  if (find_launch().offers_mpi)
    throw InputError("this sparsepic was built without MPI; start it without mpirun or srun, or rebuild it");
}
void sum(std::span<double> /*values*/) {}
void send(std::span<const std::byte> /*bytes*/, int /*rank*/) {}
void receive(std::span<std::byte> /*bytes*/, int /*rank*/) {}
void collect(std::span<const std::byte> own,
             const std::function<void(std::span<const std::byte>, bool)>& take) {
  take(own, true);
}
Verdict conclude(int status) { return {status}; }
void finish() {}

#endif

}  // namespace sparsepic::ranks
