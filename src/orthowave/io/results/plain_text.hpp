// Results as text for a terminal.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "orthowave/ground_state/vibrations.hpp"
#include "orthowave/io/json.hpp"

namespace orthowave::detail {

std::string text_of(const Calculation& calculation, const Plan& sizes);
std::string text_of(const GroundState& state);
std::string text_of(const Relaxation& relaxation);
std::string text_of(const ReactionPath& path);
std::string text_of(const Dynamics& run);
std::string status_words(Termination status);
std::string three_numbers(const Vector3& v);
/// One sentence: the barriers, or the temperature and how well the energy was conserved.
std::string summary_of(const ReactionPath& path);
std::string summary_of(const Dynamics& run);
/// The atoms' charges and any spin populations, under a row of headings. Empty if there are none.
std::vector<std::vector<std::string>> population_rows(const GroundState& state);
/// The same for the eigenvalues of the Hubbard shells' occupations.
std::vector<std::vector<std::string>> hubbard_rows(const GroundState& state);
/// Rows under their headings, as aligned Markdown.
std::string markdown_table(std::vector<std::vector<std::string>> rows);
/// The cells of the paper's Table 6, under a row of headings.
std::vector<std::vector<std::string>> comparison_rows(const Comparisons& comparisons);
/// The same as aligned Markdown.
std::string text_of(const Comparisons& comparisons);
std::string text_of(const CutoffScan& scan, double accuracy);
/// Columns for a plotting program. With projections, each band has rows of its own.
std::string text_of(const Bands& bands, const BandPath& path, const GroundState& state);
/// Such as "The gap is 0.021 hartree (0.57 eV), and indirect: …". Empty if it is not known.
std::string gap_sentence(const Bands& bands, const BandPath& path, const GroundState& state);
std::string text_of(const DensityOfStates& dos, double fermi_level);

using SummaryFields =
    std::vector<std::pair<std::string, std::variant<bool, long, double, std::string>>>;

std::string summary_as_json(const SummaryFields& fields);
std::string summary_as_text(const SummaryFields& fields);

std::string text_of(const Vibrations& vibrations);

/// Molden's format, which Jmol, Avogadro and Molden animate.
std::string molden_of(const Vibrations& vibrations);

/// The displacements that have been run around `state`, as JSON.
std::string record_of(const std::vector<Displacement>& done, const GroundState& state,
                      const std::string& fingerprint);

/// Throws InputError if the file is damaged, or was written for another state.
std::vector<Displacement> read_record(const std::filesystem::path& path, const GroundState& state,
                                      const std::string& fingerprint);

}  // namespace orthowave::detail
