#include "cli/motion.hpp"

#include <cmath>
#include <fstream>

#include "orthowave/io/text/on_root.hpp"
#include "orthowave/io/text/safe_file.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/io/trajectory.hpp"
#include "orthowave/structure/notes.hpp"

namespace orthowave::cli {
namespace {

/// Leaves out a frame that was cut short.
std::string first_frames(const std::string& path, std::size_t count) {
  std::ifstream file(path);
  std::string whole;
  for (std::string line; count > 0 && std::getline(file, line); --count) {
    std::string frame = line + "\n";
    for (auto left = std::lround(detail::parse_number(detail::trim(line)).value_or(0)); left >= 0;
         --left) {
      if (!std::getline(file, line) || file.eof()) return whole;
      frame.append(line) += '\n';
    }
    whole += frame;
  }
  return whole;
}

}  // namespace

Trajectory::Trajectory(std::string path, const Communicator& world, std::size_t kept)
    : path_(std::move(path)), world_(world), kept_(kept) {}

void Trajectory::add(const Frame& frame, const Calculation& calculation) {
  if (path_.empty()) return;
  detail::on_root(world_, [&] {
    const std::string text = extended_xyz(frame, calculation);
    if (kept_)
      return detail::write_text_file(path_, (*kept_ > 0 ? first_frames(path_, *kept_) : "") + text);
    if (!(std::ofstream(path_, std::ios::app) << text << std::flush))
      throw InputError(path_ + ": cannot add a frame: the disk may be full");
  });
  kept_.reset();
}

Deck as_run(Deck deck, const GroundState& state) {
  Electrons& electrons = deck.calculation.electrons;
  if (electrons.width == 0 && electrons.per_orbital == 2 && !electrons.multiplicity &&
      !deck.calculation.model.has_spinors() &&
      !(electrons.find_multiplicity && detail::is_broken_singlet(state)))
    electrons.multiplicity = detail::multiplicity_of(state);
  return deck;
}

SearchFlags::SearchFlags(CLI::App& command) : DeckFlags(command) {
  add_physics();
  add_files();
  add("charges");
  add("force_tolerance");
  add("max_steps");
  command.add_option(
      "--structure", structure,
      "Write the input anew with the final structure, or a .toml, .xyz, .vasp or .cif file");
  command.add_option("--trajectory", trajectory, "Extended XYZ file for all geometries");
}

void prepare_search(Job& job, const std::string& bar) {
  Deck& deck = job.deck();
  if (deck.bands) throw InputError(job.input().path + ": an input for bands cannot be relaxed");
  if (!bar.empty())
    throw InputError(bar +
                     ": remove it and see `orthowave saddle` and --hold, or use `orthowave run`");
  if (deck.asks_for_dynamics)
    deck.notes.push_back(
        detail::warning("the input asks for dynamics, which `orthowave dynamics` runs"));
  for (Atom& atom : deck.calculation.structure.atoms) atom.velocity.setZero();
  if (std::ranges::any_of(job.plan().calculation.structure.atoms, is_moving)) job.replan();
}

void SearchFlags::prepare(Job& job, const std::string& bar) const {
  prepare_search(job, bar);
  if (structure.empty()) return;
  Deck& deck = job.deck();
  const std::string trial =
      input_with_structure(deck, job.input().path, deck.calculation.structure, structure);
  if (trial.find("orthowave_xc") != std::string::npos)
    deck.notes.push_back(
        job.input().named(structure) +
        " gets the charge, the spin and the functional. Only a deck, named *.toml, "
        "would keep the cutoff, k-points, smearing, solvent and pseudopotentials too");
}

void SearchFlags::save(Job& job, const GroundState& state) const {
  job.save(state);
  if (!structure.empty())
    job.write(structure, input_with_structure(as_run(job.deck(), state), job.input().path,
                                              state.structure, job.input().named(structure)));
}

}  // namespace orthowave::cli
