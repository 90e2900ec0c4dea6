// Vibrations as a table, as modes for a viewer, and as a record that an interrupted run resumes
// from.
#include "orthowave/io/results/plain_text.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "orthowave/io/names.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave::detail {
namespace {

constexpr int record_version = 1;

std::vector<double> flat_list(const Eigen::Ref<const Eigen::MatrixXd>& values) {
  return {values.data(), values.data() + values.size()};
}

Eigen::Matrix3Xd positions_of(const Structure& structure) {
  Eigen::Matrix3Xd positions(3, structure.atoms.size());
  for (Eigen::Index a = 0; a < positions.cols(); ++a)
    positions.col(a) = structure.atoms[a].position;
  return positions;
}

}  // namespace

std::string text_of(const Vibrations& vibrations) {
  std::string text;
  if (vibrations.converged()) {
    const bool has_intensities = vibrations.intensities.size() > 0;
    text =
        fmt::format("\nmode   frequency, 1/cm{}\n", has_intensities ? "   infrared, km/mol" : "");
    for (Eigen::Index n = 0; n < vibrations.frequencies.size(); ++n) {
      const double frequency = vibrations.frequencies[n];
      text += fmt::format("{:4} {:16.1f}{}", n + 1, std::abs(frequency), frequency < 0 ? 'i' : ' ');
      text += has_intensities ? fmt::format("{:19.2f}\n", vibrations.intensities[n]) : "\n";
    }
    text += fmt::format("\nIn hartree\n  energy      {:16.9f}\n  zero point  {:16.9f}\n",
                        vibrations.energy, vibrations.zero_point_energy);
  } else {
    text = fmt::format("\nThere are no frequencies: a run is not converged ({})\n",
                       to_string(vibrations.status));
  }
  if (const auto& gas = vibrations.gas) {
    text += fmt::format(
        "\nAs an ideal gas at {:g} K and {:g} Pa, with a symmetry number of {}\n"
        "  enthalpy    {:16.9f}\n  −TS         {:16.9f}\n  free energy {:16.9f}\n",
        gas->temperature, gas->pressure, gas->symmetry_number, gas->enthalpy,
        -gas->temperature * gas->entropy, gas->free_energy);
  }
  for (const std::string& note : vibrations.notes) text += fmt::format("* {}\n", note);
  return text;
}

std::string molden_of(const Vibrations& vibrations) {
  const auto row = [](const Vector3& v) {
    return fmt::format(" {:14.8f} {:14.8f} {:14.8f}\n", v[0], v[1], v[2]);
  };
  std::string text = "[Molden Format]\n[Atoms] AU\n", coordinates = "[FR-COORD]\n";
  for (int number = 0; const Atom& atom : vibrations.structure.atoms) {
    text += fmt::format("{:2} {:4} {:3}{}", element_symbol(atom.element), ++number, atom.element,
                        row(atom.position));
    coordinates += fmt::format("{:2}{}", element_symbol(atom.element), row(atom.position));
  }
  text += "[FREQ]\n";
  for (const double frequency : vibrations.frequencies)
    text += fmt::format("{:12.4f}\n", frequency);
  text += coordinates + "[FR-NORM-COORD]\n";
  for (Eigen::Index n = 0; n < vibrations.modes.cols(); ++n) {
    text += fmt::format("vibration {}\n", n + 1);
    for (Eigen::Index i = 0; i < vibrations.modes.rows(); i += 3)
      text += row(vibrations.modes.block<3, 1>(i, n));
  }
  if (vibrations.intensities.size() > 0) text += "[INT]\n";
  for (const double intensity : vibrations.intensities)
    text += fmt::format("{:12.4f}\n", intensity);
  return text;
}

std::string record_of(const std::vector<Displacement>& done, const GroundState& state,
                      const std::string& fingerprint) {
  nlohmann::ordered_json record = {{"version", record_version},
                                   {"fingerprint", fingerprint},
                                   {"energy", state.energy.total()},
                                   {"positions", flat_list(positions_of(state.structure))}};
  for (const Displacement& run : done) {
    auto& entry = record["displacements"].emplace_back();
    entry = {
        {"atom", run.atom}, {"shift", flat_list(run.shift)}, {"forces", flat_list(run.forces)}};
    if (run.dipole) entry["dipole"] = flat_list(*run.dipole);
  }
  return record.dump() + '\n';
}

std::vector<Displacement> read_record(const std::filesystem::path& path, const GroundState& state,
                                      const std::string& fingerprint) {
  const auto fail = [&](std::string_view cause) {
    throw InputError(fmt::format("{}: {}", path.string(), cause));
  };
  const auto vectors = [&](const nlohmann::ordered_json& list,
                           std::size_t count) -> Eigen::Matrix3Xd {
    const auto numbers = list.get<std::vector<double>>();
    if (numbers.size() != 3 * count) fail("these forces are of other atoms");
    return Eigen::Matrix3Xd::Map(numbers.data(), 3, static_cast<Eigen::Index>(count));
  };
  const std::size_t atoms = state.structure.atoms.size();
  std::vector<Displacement> done;
  try {
    const auto record = nlohmann::ordered_json::parse(read_text(path));
    if (record.at("version") != record_version) fail("it was written by a later version");
    if (record.value("fingerprint", fingerprint) != fingerprint ||
        (vectors(record.at("positions"), atoms) - positions_of(state.structure)).norm() > 1e-6 ||
        std::abs(record.at("energy").get<double>() - state.energy.total()) > 1e-6)
      fail(
          "these forces are of another geometry, functional or cutoff: remove the file, or name "
          "another");
    for (const auto& entry : record.at("displacements")) {
      done.push_back({entry.at("atom").get<int>(), vectors(entry.at("shift"), 1),
                      vectors(entry.at("forces"), atoms)});
      if (entry.contains("dipole")) done.back().dipole = vectors(entry.at("dipole"), 1);
    }
  } catch (const nlohmann::json::exception& error) {
    fail(fmt::format("this is no record of displacements: {}", error.what()));
  }
  return done;
}

}  // namespace orthowave::detail
