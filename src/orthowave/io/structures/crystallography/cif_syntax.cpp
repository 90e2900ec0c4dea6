#include "orthowave/io/structures/crystallography/cif_syntax.hpp"

#include <gemmi/cif.hpp>

namespace orthowave::detail {

std::vector<CifColumns> parse_cif_blocks(std::string_view text, const std::string& file) {
  namespace cif = gemmi::cif;
  const cif::Document document = cif::read_memory(text.data(), text.size(), file.c_str());
  std::vector<CifColumns> blocks;
  for (const cif::Block& block : document.blocks) {
    CifColumns& columns = blocks.emplace_back();
    for (const cif::Item& item : block.items) {
      if (item.type == cif::ItemType::Pair) columns[item.pair[0]] = {cif::as_string(item.pair[1])};
      if (item.type != cif::ItemType::Loop) continue;
      for (std::size_t i = 0; i < item.loop.values.size(); ++i)
        columns[item.loop.tags[i % item.loop.tags.size()]].push_back(
            cif::as_string(item.loop.values[i]));
    }
  }
  return blocks;
}

}  // namespace orthowave::detail
