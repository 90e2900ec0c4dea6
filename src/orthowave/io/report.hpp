// Results as one self-contained HTML page each. `title` and `input` are shown as plain text.
#pragma once

#include <string>

#include "orthowave/ground_state/bands.hpp"
#include "orthowave/ground_state/compare.hpp"
#include "orthowave/ground_state/cutoff_scan.hpp"
#include "orthowave/ground_state/dynamics.hpp"
#include "orthowave/ground_state/saddle.hpp"
#include "orthowave/ground_state/vibrations.hpp"

namespace orthowave {

std::string report_of(const GroundState& state, const std::string& title, const std::string& input);
std::string report_of(const Relaxation& relaxation, const std::string& title,
                      const std::string& input);
std::string report_of(const ReactionPath& path, const std::string& title, const std::string& input);
std::string report_of(const Dynamics& run, const std::string& title, const std::string& input);
std::string report_of(const CutoffScan& scan, const std::string& title, const std::string& input);
std::string report_of(const Comparisons& comparisons);
std::string report_of(const Vibrations& vibrations, const std::string& title);
std::string report_of(const Bands& bands, const BandPath& path, const GroundState& state,
                      const std::string& title);
std::string report_of(const DensityOfStates& dos, const GroundState& state,
                      const std::string& title);

}  // namespace orthowave
