#include "orthowave/io/structures/crystallography/space_groups.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "orthowave/io/text/lines.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave::detail {
namespace {

constexpr std::size_t most_site_operations = 1536;  // those of Fm-3m, with a cell twice as long

/// gemmi reads shifts only as fractions.
std::string with_fractions(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::string_view number = text.substr(0, text.find_first_not_of("0123456789."));
    text.remove_prefix(number.size());
    if (number.size() > 12 || parse_number(number) > 1000) throw InputError("a number is too long");
    if (number.find('.') == std::string_view::npos) {
      plain += number;
    } else {
      const double steps = gemmi::Op::DEN * parse_number(number).value_or(NAN);
      if (!(std::abs(steps - std::round(steps)) < 0.1))
        throw InputError("a shift is no simple fraction");
      plain += fmt::format("{}/{}", std::lround(steps), gemmi::Op::DEN);
    }
    plain += text.substr(0, 1);
    text.remove_prefix(text.empty() ? 0 : 1);
  }
  return plain;
}

bool fits_cell(const SiteOperation& operation, const Cell& cell) {
  const Matrix3 rotation = operation.rotation();
  return rotation == rotation.array().round().matrix() && rotation.cwiseAbs().maxCoeff() < 10 &&
         SymmetryOperation{rotation}.cartesian(cell).isUnitary(3e-3);
}

/// In lower case and without blanks or underscores.
std::string compact_name(std::string_view name) {
  std::string compact = lowercase(name);
  std::erase_if(compact, [](char c) { return c == ' ' || c == '_' || c == '(' || c == ')'; });
  return compact;
}

/// Of "P 21/n 21/m 21/a" the short name keeps the planes, and of "P 42/m 21/n 2/m" one axis too.
std::string short_of_full(std::string_view name) {
  Words words;
  for (std::string_view word; !(word = take_word(name)).empty();) words.push_back(word);
  const bool is_cubic = words.size() > 2 && words[2].ends_with('3');
  const bool has_three_places =
      words.size() >= 4 && words[1] != "1" && (words[2] != "1" || words[3] != "1");
  std::string result;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool is_main_axis = i == 1 && !is_cubic && !words[1].starts_with('2');
    const bool drops_axis =
        !is_main_axis && (has_three_places || is_cubic || (i > 1 && words[1].ends_with('3')));
    result += drops_axis ? words[i].substr(words[i].find('/') + 1) : words[i];
  }
  return compact_name(result);
}

/// From the names before 1983, such as Fm3m, and since 2002, such as Cmce, to those of the table.
std::string tabulated_name(std::string name) {
  if (name.size() > 2 && name[2] == '3' &&
      std::string_view("mnad").find(name[1]) != std::string_view::npos)
    name.insert(2, "-");
  for (const auto& [newer, older] : {std::pair{"aem2", "abm2"},
                                     {"aea2", "aba2"},
                                     {"cmce", "cmca"},
                                     {"cmme", "cmma"},
                                     {"ccce", "ccca"}}) {
    if (name == newer) return older;
  }
  return name;
}

/// Takes off ":2", " R" and the like. The ICSD writes S for the first origin, and Z for the second.
char take_setting(std::string& name) {
  if (const std::size_t colon = name.find(':'); colon != std::string::npos) {
    const std::string code = compact_name(name.substr(colon + 1));
    name.erase(colon);
    return code.empty() ? '\0'
                        : static_cast<char>(std::toupper(static_cast<unsigned char>(code[0])));
  }
  const std::size_t kind =
      name.size() > 2 ? std::string_view("SZHRszhr").find(name.back()) : std::string_view::npos;
  if (kind != std::string_view::npos) {
    name.pop_back();
    return "12HR"[kind % 4];
  }
  if (!name.starts_with('H')) return '\0';
  name[0] = 'R';  // as in the Protein Data Bank
  return 'H';
}

bool is_named(const gemmi::SpaceGroup& group, const std::string& name) {
  if (name == std::to_string(group.number) || name == compact_name(group.hm)) return true;
  std::string without_ones;
  for (std::string_view rest = group.hm, word; !(word = take_word(rest)).empty();)
    without_ones += word == "1" ? "" : word;
  return group.number >= 3 && group.number <= 15 && name == compact_name(without_ones);
}

}  // namespace

Matrix3 SiteOperation::rotation() const {
  Matrix3 matrix;
  for (int i = 0; i < 9; ++i) matrix(i / 3, i % 3) = 1.0 * op.rot[i / 3][i % 3] / gemmi::Op::DEN;
  return matrix;
}

SiteOperation parse_operation(std::string_view text) {
  try {
    if (text.size() > 200) throw InputError("it is too long");
    std::string triplet = with_fractions(lowercase(text));
    int time_sign = 0;
    if (std::ranges::count(triplet, ',') == 3) {
      const double sign = parse_number(trim(triplet.substr(triplet.rfind(',') + 1))).value_or(0);
      if (std::abs(sign) != 1) throw InputError("a fourth entry must be +1 or -1");
      time_sign = static_cast<int>(sign);
      triplet.erase(triplet.rfind(','));
    }
    return {gemmi::parse_triplet(triplet).wrap(), time_sign};
  } catch (const std::exception& error) {
    throw InputError(fmt::format("the operation {} cannot be read: {}", quote(text), error.what()));
  }
}

SiteOperations checked_group(const SiteOperations& listed, SiteOperations centrings,
                             const Cell& cell) {
  const SiteOperation identity{.time_sign = std::abs(listed.front().time_sign)};
  if (centrings.empty()) centrings = {identity};
  if (listed.size() * centrings.size() > most_site_operations)
    throw InputError(
        fmt::format("there are more than {} symmetry operations", most_site_operations));
  for (const SiteOperations& some : {listed, centrings}) {
    for (const SiteOperation& operation : some) {
      if (!fits_cell(operation, cell))
        throw InputError(fmt::format("the operation {} does not fit the cell's lengths and angles",
                                     operation.op.triplet()));
    }
  }
  const auto product = [](const SiteOperation& a, const SiteOperation& b) {
    return std::pair(a.op * b.op, a.time_sign * b.time_sign);
  };
  SiteOperations group = {identity};
  std::set known = {product(identity, identity)};
  for (const SiteOperation& centring : centrings) {
    for (const SiteOperation& operation : listed) {
      const auto both = product(centring, operation);
      if (known.insert(both).second) group.push_back({both.first, both.second});
    }
  }
  for (const SiteOperation& a : group) {
    for (const SiteOperation& b : group) {
      if (!known.contains(product(a, b)))
        throw InputError(fmt::format("the symmetry operations are no group: {} is missing",
                                     product(a, b).first.triplet()));
    }
  }
  return group;
}

SiteOperations operations_in(const gemmi::GroupOps& group) {
  SiteOperations operations = {{}};
  for (const gemmi::Op& op : group.all_ops_sorted()) {
    if (op != gemmi::Op::identity()) operations.push_back({op});
  }
  return operations;
}

std::vector<const gemmi::SpaceGroup*> settings_named(std::string_view name) {
  std::string plain(trim(name));
  const char setting = take_setting(plain);
  std::vector<const gemmi::SpaceGroup*> found;
  for (const std::string& spelling : {compact_name(plain), short_of_full(plain)}) {
    for (const gemmi::SpaceGroup& group : gemmi::spacegroup_tables::main) {
      if (is_named(group, tabulated_name(spelling)) &&
          (setting == 0 || group.ext == 0 || group.ext == setting))
        found.push_back(&group);
    }
    if (!found.empty()) break;
  }
  return found;
}

std::vector<const gemmi::SpaceGroup*> settings_that_fit(std::string_view name, const Cell& cell) {
  std::vector<const gemmi::SpaceGroup*> settings = settings_named(name);
  if (settings.empty())
    throw InputError(fmt::format("the space group {} is not known", quote(name)));
  std::erase_if(settings, [&](const gemmi::SpaceGroup* group) {
    return !std::ranges::all_of(group->operations().sym_ops,
                                [&](const gemmi::Op& op) { return fits_cell({op}, cell); });
  });
  if (settings.empty())
    throw InputError(
        fmt::format("the space group {} does not fit the cell's lengths and angles", quote(name)));
  return settings;
}

bool has_stated_group(Structure filled, const SiteOperations& used,
                      const gemmi::SpaceGroup& stated) {
  std::vector<gemmi::Op> ops;
  for (const SiteOperation& operation : used) ops.push_back(operation.op);
  const gemmi::SpaceGroup* known =
      gemmi::find_spacegroup_by_ops(gemmi::split_centering_vectors(ops));
  if (stated.number == 1 || (known && known->number == stated.number)) return true;
  check_atoms(filled);
  for (Atom& atom : filled.atoms) atom.moment = 0;
  const SpaceGroup found = find_space_group(filled, {.least = 0.01});
  const auto order = static_cast<std::size_t>(stated.operations().order());
  return found.number == stated.number ||
         (found.operations.size() > order && found.operations.size() % order == 0);
}

}  // namespace orthowave::detail
