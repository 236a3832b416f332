#pragma once

#include <cstddef>
#include <memory>
#include <span>

namespace sparsepic {

// Zeroed memory aligned for any vector load. Large blocks use huge pages and cost nothing until touched.
std::shared_ptr<void> allocate_zeroed(std::size_t bytes);

// The storage of one column of a table.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t size) : memory_(allocate_zeroed(size * sizeof(T))), size_(size) {}
  Buffer(Buffer&&) noexcept = default;
  Buffer& operator=(Buffer&&) noexcept = default;

  explicit operator bool() const { return memory_ != nullptr; }
  T* data() { return static_cast<T*>(memory_.get()); }
  const T* data() const { return static_cast<const T*>(memory_.get()); }
  std::size_t size() const { return size_; }
  T& operator[](std::size_t i) { return data()[i]; }
  const T& operator[](std::size_t i) const { return data()[i]; }
  std::span<T> span() { return {data(), size_}; }

  // Hands the memory over, to be filled with values of another type.
  template <class U>
  Buffer<U> reused_as() && {
    static_assert(sizeof(U) == sizeof(T));
    Buffer<U> result;
    result.memory_ = std::move(memory_);
    result.size_ = size_;
    return result;
  }

 private:
  template <class>
  friend class Buffer;

  std::shared_ptr<void> memory_;
  std::size_t size_ = 0;
};

}  // namespace sparsepic
