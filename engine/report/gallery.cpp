#include "engine/report/gallery.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <map>

#include "engine/io/file.hpp"
#include "engine/report/html.hpp"
#include "engine/report/newest_files.hpp"

namespace sparsepic::pages {
namespace {

namespace fs = std::filesystem;

// Of all the images in one page. Animations leave some room for the frames that stand in for later ones.
constexpr std::uintmax_t gallery_bytes = 18'000'000, room_kept_for_frames = 3'000'000;

class Gallery {
 public:
  explicit Gallery(fs::path pictures)
      : pictures_(std::move(pictures)), newest_(newest_files(pictures_, ".png")) {}

  void add(const std::string& name, const std::string& title) {
    const NewestFile& frame = newest_[name];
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
  std::map<std::string, NewestFile> newest_;
  std::uintmax_t room_ = gallery_bytes;
  std::string figures_;
  int left_out_ = 0;
};

}  // namespace

std::string gallery(const fs::path& folder, const std::vector<std::string>& species) {
  Gallery shown(folder / "pictures");
  shown.add("density", "Density");
  shown.add("potential", "Potential");
  for (std::size_t i = 0; i < species.size(); ++i)
    shown.add(fmt::format("phase_{}", i), "Phase space of " + species[i]);
  return shown.html();
}

}  // namespace sparsepic::pages
