#include "engine/report/gallery.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cstdint>
#include <map>

#include "engine/io/file.hpp"
#include "engine/report/html.hpp"

namespace sparsepic::pages {
namespace {

namespace fs = std::filesystem;

// Of all the images in one page. Animations leave some room for the frames that stand in for later ones.
constexpr std::uintmax_t gallery_bytes = 18'000'000, room_kept_for_frames = 3'000'000;

struct NewestFrame {
  std::int64_t step = -1;
  fs::path path;
};

// By the name before the step, as "density".
std::map<std::string, NewestFrame> newest_frames(const fs::path& pictures) {
  std::map<std::string, NewestFrame> frames;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(pictures, ignored)) {
    const std::string name = entry.path().filename().string();
    const std::size_t split = name.rfind('_');
    std::int64_t step = -1;
    if (split == std::string::npos) continue;
    const std::string_view rest =
        std::from_chars(name.c_str() + split + 1, name.c_str() + name.size(), step).ptr;
    if (NewestFrame& newest = frames[name.substr(0, split)]; rest == ".png" && step > newest.step)
      newest = {step, entry.path()};
  }
  return frames;
}

class Gallery {
 public:
  explicit Gallery(fs::path pictures) : pictures_(std::move(pictures)), newest_(newest_frames(pictures_)) {}

  void add(const std::string& name, const std::string& title) {
    const NewestFrame& frame = newest_[name];
    if (!embed(pictures_ / (name + ".gif"), "gif", title, room_kept_for_frames) && frame.step >= 0 &&
        !embed(frame.path, "png", fmt::format("{} at step {}", title, frame.step), 0))
      ++left_out_;
  }

  std::string html() const {
    return grid_of(figures_) +
           (left_out_ > 0 ? fmt::format("<p>See pictures/ for {} more.</p>\n", left_out_) : "");
  }

 private:
  bool embed(const fs::path& path, std::string_view type, const std::string& title, std::uintmax_t spare) {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    if (error || size + spare > room_) return false;
    const std::string bytes = read_file_bytes(path).value_or("");
    if (!bytes.starts_with(type == "gif" ? "GIF8" : "\x89PNG")) return false;
    room_ -= size;
    figures_ += figure(title, fmt::format(R"(<img alt="{}" src="data:image/{};base64,{}">)", escaped(title),
                                          type, base64(bytes)));
    return true;
  }

  fs::path pictures_;
  std::map<std::string, NewestFrame> newest_;
  std::uintmax_t room_ = gallery_bytes;
  std::string figures_;
  int left_out_ = 0;
};

}  // namespace

std::string gallery(const fs::path& folder, const std::vector<std::string>& species) {
  Gallery shown(folder / "pictures");
  shown.add("density", "Density");
  for (std::size_t i = 0; i < species.size(); ++i)
    shown.add(fmt::format("phase_{}", i), "Phase space of " + species[i]);
  return shown.html();
}

}  // namespace sparsepic::pages
