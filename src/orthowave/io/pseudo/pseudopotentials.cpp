#include "orthowave/io/pseudopotentials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "orthowave/io/pseudo/family_hints.hpp"
#include "orthowave/io/pseudo/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/pseudo/detail/spin_orbit_form.hpp"
#include "orthowave/pseudo/mesh.hpp"
#include "orthowave/pseudo/pseudo_atom.hpp"
#include "orthowave/structure/elements.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {
namespace {

constexpr std::string_view gth_lda_table =
#include "gth-lda.inc"
    ;
constexpr std::string_view gth_pbe_table =
#include "gth-pbe.inc"
    ;
constexpr std::string_view gth_nlcc_table =
#include "gth-nlcc.inc"
    ;

/// By element. The cores set these, and not the orbitals: docs/pseudopotentials.md has the method.
const std::map<int, double> nlcc_cutoffs = {{1, 40},  {5, 50},  {6, 60},  {7, 70},
                                            {8, 70},  {9, 90},  {13, 30}, {14, 30},
                                            {15, 30}, {16, 30}, {17, 40}};

Pseudopotential parse_any_layout(std::string_view text, std::string_view file, int element,
                                 std::string_view name) {
  for (const detail::PseudoFormat* format : detail::pseudo_formats) {
    if (!format->recognizes(text)) continue;
    if (!name.empty() && !format->has_named_entries)
      throw InputError(fmt::format("{}: only CP2K's tables have named entries", file));
    return format->parse(text, file, {element, name});
  }
  const auto has = [&](std::string_view mark) { return text.find(mark) != std::string_view::npos; };
  throw InputError(fmt::format("{}: {}: use a UPF, psp8 or GTH file", file,
                               has("<paw_")   ? "the PAW-XML format is not read"
                               : has("<psml") ? "the PSML format is not read"
                                              : "this is not a pseudopotential in a known format"));
}

void check_pseudopotential(const Pseudopotential& pseudo, int element) {
  if (element != 0 && pseudo.element != element) {
    throw InputError(fmt::format("the file is for {}, not {}", element_symbol(pseudo.element),
                                 element_symbol(element)));
  }
  if (!(pseudo.valence > 0 && pseudo.valence <= pseudo.element + 1)) {
    throw InputError(fmt::format("{} cannot have a valence of {}", element_symbol(pseudo.element),
                                 pseudo.valence));
  }
  const auto is_sound = [](const RadialFunction& f) {
    return (f.value.abs() < 1e30).all() && (f.radius < 1e4).all() && (f.weight.abs() < 1e4).all();
  };
  const auto is_sound_sphere = [](const PawSphere& s) {
    return s.true_waves.abs().maxCoeff() + s.smooth_waves.abs().maxCoeff() +
               s.true_core.abs().maxCoeff() + s.small_waves.abs().sum() +
               s.smooth_core.abs().maxCoeff() + s.occupations.abs().maxCoeff() +
               s.spacing.abs().maxCoeff() <
           1e12;
  };
  if (!is_sound(pseudo.short_range) || !is_sound(pseudo.core_density) ||
      !is_sound(pseudo.valence_density) || !std::ranges::all_of(pseudo.projectors, is_sound) ||
      !std::ranges::all_of(pseudo.charges, is_sound, &AugmentationCharge::radial) ||
      !std::ranges::all_of(pseudo.orbitals, is_sound, &AtomicOrbital::radial) ||
      !std::ranges::all_of(pseudo.shells, is_sound, &AtomicOrbital::radial) ||
      (pseudo.sphere && !is_sound_sphere(*pseudo.sphere)) ||
      !(pseudo.coupling.array().abs() < 1e30).all()) {
    throw InputError("the file holds absurdly large numbers");
  }
  for (Eigen::Index i = 0; i < pseudo.coupling.rows(); ++i) {
    for (Eigen::Index j = 0; j < i; ++j) {
      const double mirror =
          pseudo.projectors[i].l == pseudo.projectors[j].l ? pseudo.coupling(i, j) : 0;
      const double error =
          std::abs(pseudo.coupling(j, i) - mirror) + std::abs(pseudo.coupling(i, j) - mirror);
      if (error > 1e-8 * (1 + std::abs(mirror))) {
        throw InputError(
            "the projectors' couplings must be symmetric, and zero between different l");
      }
    }
  }
}

/// One table serves a family's files in all formats, so only the stems of their names must agree.
bool is_hint_for(const detail::FamilyHint& hint, const std::filesystem::path& path) {
  const std::filesystem::path plain = path.extension() == ".gz" ? path.stem() : path;
  return hint.file.empty() || std::filesystem::path(hint.file).stem() == plain.stem();
}

}  // namespace

void detail::set_local_potential(Pseudopotential& pseudo, const Eigen::ArrayXd& radius,
                                 const Eigen::ArrayXd& spacing, const Eigen::ArrayXd& potential) {
  // The erf must have reached 1 where the table ends, since −Z/r takes over there.
  const double width = std::min(1.0, radius[radius.size() - 1] / 5.5);
  pseudo.core_radius = width / std::sqrt(2);
  const Eigen::ArrayXd screened =
      radius.unaryExpr([&](double r) { return std::erf(r / width) / r; });
  pseudo.short_range = tabulated(0, radius, spacing, potential + pseudo.valence * screened);
}

Pseudopotential builtin_pseudopotential(int element, std::string_view name) {
  const std::string key = detail::lowercase(name);
  const bool is_pbe = key.starts_with("gth-pbe"), is_nlcc = key.starts_with("gth-nlcc-pbe");
  if (!is_pbe && !is_nlcc && !key.starts_with("gth-pade") && !key.starts_with("gth-lda")) {
    throw InputError(
        fmt::format("{} is not built in: the sets are GTH-PADE, GTH-PBE and GTH-NLCC-PBE, and "
                    "others need a file",
                    detail::quote(name)));
  }
  const auto [table, set] = is_nlcc  ? std::pair(gth_nlcc_table, "NLCC-PBE")
                            : is_pbe ? std::pair(gth_pbe_table, "PBE")
                                     : std::pair(gth_lda_table, "PADE");
  Pseudopotential pseudo = detail::cp2k_format.parse(
      table, fmt::format("the built-in GTH-{} set", set), {element, name});
  if (is_nlcc) pseudo.suggested_cutoff = nlcc_cutoffs.at(element);
  complete_pseudo_atom(pseudo);
  return pseudo;
}

bool detail::is_built_in_family(const std::filesystem::path& name,
                                const std::filesystem::path& place) {
  return (name == "gth" || name == "nlcc") && !std::filesystem::is_directory(place / name);
}

bool detail::has_nlcc_potential(int element) { return nlcc_cutoffs.contains(element); }

Pseudopotential detail::nlcc_or_plain_potential(int element) {
  return builtin_pseudopotential(element, has_nlcc_potential(element) ? "GTH-NLCC-PBE" : "GTH-PBE");
}

Pseudopotential parse_pseudopotential(std::string_view text, std::string_view file, int element,
                                      std::string_view name) {
  Pseudopotential pseudo = parse_any_layout(text, file, element, name);
  pseudo.source =
      pseudo.source.empty() ? std::string(file) : fmt::format("{} in {}", pseudo.source, file);
  try {
    check_pseudopotential(pseudo, element);
    if (pseudo.spin_orbit) check_pseudopotential(detail::resolved_in_j(pseudo), element);
    complete_pseudo_atom(pseudo);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
  return pseudo;
}

Pseudopotential read_pseudopotential(const std::filesystem::path& path, int element,
                                     std::string_view name) {
  Pseudopotential pseudo = parse_pseudopotential(
      detail::read_text(path, limits::pseudopotential_bytes), path.string(), element, name);
  pseudo.file = path.string();
  const auto hint = detail::find_family_hint(path.parent_path(), pseudo.element);
  // PseudoDojo's tables name a file such as Fe-sp.psp8, and its downloads call that Fe.upf.
  if (hint && (is_hint_for(*hint, path) || path.stem() == element_symbol(pseudo.element))) {
    pseudo.suggested_cutoff = hint->ecut;
    if (!pseudo.charges.empty() && hint->ecutrho > 0)
      pseudo.suggested_density_cutoff = hint->ecutrho;
  }
  return pseudo;
}

Pseudopotential find_pseudopotential(const std::filesystem::path& folder, int element) {
  return detail::find_pseudopotential(folder, element, false);
}

Pseudopotential detail::find_pseudopotential(const std::filesystem::path& folder, int element,
                                             bool wants_spin_orbit) {
  if (is_built_in_family(folder))
    return folder == "nlcc" ? nlcc_or_plain_potential(element)
                            : builtin_pseudopotential(element, "GTH-PBE");
  std::vector<std::filesystem::path> files;
  try {
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      if (detail::is_named_after(entry.path().filename().string(), element) &&
          !detail::is_named_like(entry.path(), "*json"))
        files.push_back(entry.path());
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw InputError(
        fmt::format("{}: cannot list the folder: {}", folder.string(), error.code().message()));
  }
  std::ranges::sort(files);
  if (const auto hint = detail::find_family_hint(folder, element)) {
    if (std::ranges::count(files, folder / hint->file) > 0) files = {folder / hint->file};
  }

  std::vector<Pseudopotential> usable;
  std::string names;
  std::string refusals;
  for (const auto& file : files) {
    try {
      usable.push_back(read_pseudopotential(file, element));
      names.append(names.empty() ? "" : ", ") += file.filename().string();
    } catch (const InputError& error) {
      refusals.append("\n  ") += error.what();
    }
  }
  const auto is_unsuited = [&](const Pseudopotential& pseudo) {
    return pseudo.spin_orbit.has_value() != wants_spin_orbit;
  };
  if (!std::ranges::all_of(usable, is_unsuited)) std::erase_if(usable, is_unsuited);
  if (usable.size() == 1) return usable.front();
  const std::string_view symbol = element_symbol(element);
  throw InputError(
      usable.empty()
          ? fmt::format("{}: no usable file is named after {}{}", folder.string(), symbol, refusals)
          : fmt::format("{}: several files are for {} ({}): name one of them", folder.string(),
                        symbol, names));
}

}  // namespace orthowave
