#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/output_folder.hpp"
#include "systems/output/image.hpp"
#include "systems/output/output.hpp"
#include "systems/shared/density.hpp"

namespace sparsepic {
namespace {

// Draws the density with x to the right and y upwards, in the box's proportions.
class DensityFrames {
 public:
  explicit DensityFrames(int level) : level_(level) {}

  Image draw(const Context& context) {
    density_.update(context);
    std::vector<double> plane = density_.sample_plane(level_);
    if (is_net_negative(context.species()))  // so that more electrons are brighter
      for (double& value : plane) value = -value;
    // The scale only ever widens, so frames neither flicker nor saturate.
    low_ = std::min(low_, *std::min_element(plane.begin(), plane.end()));
    high_ = std::max(high_, *std::max_element(plane.begin(), plane.end()));
    const double per_unit = high_ > low_ ? 255 / (high_ - low_) : 0;

    const std::size_t side = std::size_t{1} << level_;
    const auto longer = static_cast<double>(std::max<std::size_t>(side, 512));
    const double aspect = std::clamp(context.mesh().length[0] / context.mesh().length[1], 0.25, 4.0);
    Image image;
    image.width = std::lround(longer * std::min(aspect, 1.0));
    image.height = std::lround(longer / std::max(aspect, 1.0));
    for (std::size_t row = image.height; row-- > 0;)
      for (std::size_t column = 0; column < image.width; ++column) {
        const double value = plane[column * side / image.width * side + row * side / image.height];
        image.pixels.push_back(std::lrint((value - low_) * per_unit));
      }
    return image;
  }

 private:
  static bool is_net_negative(const std::vector<Species>& all) {
    double net = 0, unsigned_total = 0;
    for (const Species& species : all) {
      net += species.charge * species.total_weight;
      unsigned_total += std::abs(species.charge) * species.total_weight;
    }
    return net < -1e-9 * unsigned_total;
  }

  int level_;
  Density density_;
  double low_ = std::numeric_limits<double>::infinity();
  double high_ = -std::numeric_limits<double>::infinity();
};

}  // namespace

void install_pictures(Setup& setup) {
  const Scene& scene = setup.scene;
  setup.add_output("pictures/density_*.png");
  setup.reserve(std::ldexp(16.0, 2 * scene.output.level));
  for (const Grid& grid : setup.mesh.grids) setup.reserve(8 * static_cast<double>(grid.nodes()));
  setup.add_task(
      "pictures", Access().reads_previous(components::charge),
      [&scene, frames = std::make_shared<DensityFrames>(scene.output.level)](const Context& context) {
        const std::int64_t step = context.clock().step;
        if (scene.is_due(scene.output.pictures_every, step))
          context.output().write(fmt::format("pictures/density_{:06}.png", step),
                                 encode_png(frames->draw(context), perceptual_palette()));
      });
}

}  // namespace sparsepic
