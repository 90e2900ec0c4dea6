#include "orthowave/io/geometry.hpp"

#include "orthowave/io/structures/formats.hpp"
#include "orthowave/io/text/text.hpp"
#include "orthowave/structure/error.hpp"

namespace orthowave {

const detail::StructureFormat* detail::find_structure_format(std::string_view text,
                                                             const std::filesystem::path& path) {
  if (starts_as_xyz(text)) return &xyz_format;
  for (const StructureFormat* format : structure_formats) {
    if (format->recognizes(text)) return format;
  }
  for (const StructureFormat* format : structure_formats) {
    if (is_named_like(path, format->file_names)) return format;
  }
  return nullptr;
}

std::string detail::structure_format_names() {
  std::string names;
  for (const StructureFormat* format : structure_formats)
    names.append(names.empty() ? "" : ", ") += format->name;
  return names;
}

Geometry read_geometry(const std::filesystem::path& path, std::optional<int> frame) {
  return parse_geometry(detail::read_text(path, limits::geometry_bytes), path.string(), frame);
}

Geometry parse_geometry(std::string_view text, std::string_view file, std::optional<int> frame) {
  const detail::StructureFormat* format = detail::find_structure_format(text, file);
  if (!format) {
    throw InputError(std::string(file).append(": this is none of the formats that are read: ") +
                     detail::structure_format_names());
  }
  return format->parse(text, file, frame);
}

}  // namespace orthowave
