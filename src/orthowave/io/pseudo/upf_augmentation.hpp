// The parts of a UPF file that only ultrasoft and PAW potentials need.
#pragma once

#include "orthowave/io/pseudo/upf_tables.hpp"
#include "orthowave/io/pseudo/upf_tags.hpp"

namespace orthowave::detail {

// For tables that have their mesh and projectors. They add the charges, orbitals and density.
void read_upf1_augmentation(const UpfTag& root, int orbitals, UpfTables& tables);
void read_upf2_augmentation(const UpfTag& root, int orbitals, UpfTables& tables);

void read_upf_sphere(const UpfTag& root, UpfTables& tables);

/// The numbers inside a tag.
Eigen::ArrayXd numbers_in(const UpfTag& parent, std::string_view name, Eigen::Index count);

}  // namespace orthowave::detail
