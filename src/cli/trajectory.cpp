#include "cli/trajectory.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "orthowave/io/geometry.hpp"
#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/trajectory.hpp"

namespace orthowave::cli {
namespace {

/// Leaves out a frame that was cut short.
std::vector<std::string> whole_frames(const std::filesystem::path& path) {
  std::vector<std::string> frames;
  if (!std::filesystem::is_regular_file(path)) return frames;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    std::string frame = line + "\n";
    for (auto left = std::lround(detail::parse_number(detail::trim(line)).value_or(0)); left >= 0;
         --left) {
      if (!std::getline(file, line) || file.eof()) return frames;
      frame.append(line) += '\n';
    }
    frames.push_back(std::move(frame));
  }
  return frames;
}

bool is_near(const std::string& frame, const Structure& structure, double reach) {
  try {
    const Geometry geometry = parse_geometry(frame, "");
    return !geometry.settings.empty() &&
           std::ranges::equal(geometry.atoms, structure.atoms, [&](const Atom& a, const Atom& b) {
             return a.element == b.element && (a.position - b.position).norm() < reach;
           });
  } catch (const InputError&) {
    return false;
  }
}

bool is_same(const std::string& frame, const Structure& structure) {
  if (!is_near(frame, structure, 1e-8)) return false;
  const std::optional<Cell> cell = parse_geometry(frame, "").cell;
  return !cell || cell->vectors().isApprox(structure.cell.vectors(), 1e-8);
}

}  // namespace

EarlierFrames frames_leading_to(const GroundState& state, const std::filesystem::path& path,
                                std::size_t wanted, const Communicator& world) {
  constexpr double same_place = 1e-4, one_step = 1.5;  // bohr
  std::array<double, 2> counts = {};
  detail::on_root(world, [&] {
    const std::vector<std::string> frames = whole_frames(path);
    const std::size_t kept = std::min(wanted, frames.size());
    const bool leads = kept > 0 && is_near(frames[kept - 1], state.structure,
                                           kept == wanted ? same_place : one_step);
    counts = {static_cast<double>(frames.size()), leads ? static_cast<double>(kept) : 0};
  });
  world.broadcast(std::span<double>(counts));
  return {static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1])};
}

Trajectory::Trajectory(std::string path, const Communicator& world, std::size_t kept,
                       bool starts_at_last)
    : path_(std::move(path)), world_(world), kept_(kept), starts_at_last_(starts_at_last) {}

void Trajectory::add(const Frame& frame, const Calculation& calculation) {
  if (path_.empty()) return;
  detail::on_root(world_, [&] {
    const std::string text = extended_xyz(frame, calculation, path_);
    if (!kept_) {
      if (!(std::ofstream(path_, std::ios::app) << text << std::flush))
        throw InputError(path_ + ": cannot add a frame: the disk may be full");
      return;
    }
    std::vector<std::string> frames = *kept_ > 0 ? whole_frames(path_) : std::vector<std::string>();
    frames.resize(*kept_);
    const bool is_again =
        starts_at_last_ && !frames.empty() && is_same(frames.back(), frame.structure);
    if (is_again) frames.pop_back();
    std::string whole;
    for (const std::string& earlier : frames) whole += earlier;
    detail::write_text_file(path_, whole + text);
    if (!is_again) kept_.reset();
  });
}

}  // namespace orthowave::cli
