#include "orthowave/basis/sphere_transform.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace orthowave::detail {
namespace {

int wrap_index(int m, int size) { return m < 0 ? m + size : m; }

/// One move of the whole number, where assignment would move its two parts in turn.
template <class Value>
void move_value(const Value& from, Value& to) {
  std::memcpy(static_cast<void*>(&to), &from, sizeof(Value));
}

/// to[j·to_stride + i] = from[i·from_stride + j]
template <class Value>
void transpose(const Value* from, Index from_stride, Index rows, Index columns, Value* to,
               Index to_stride) {
  constexpr Index tile = 8;
  const Index tiled = rows - rows % tile;
  for (Index i = 0; i < tiled; i += tile) {
    for (Index j = 0; j < columns; ++j) {
      for (Index k = i; k < i + tile; ++k)
        move_value(from[k * from_stride + j], to[j * to_stride + k]);
    }
  }
  for (Index i = tiled; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j)
      move_value(from[i * from_stride + j], to[j * to_stride + i]);
  }
}

/// Calls visit(first, count) for each stretch of consecutive values in `lines`.
template <class Visit>
void for_each_stretch(const std::vector<int>& lines, const Visit& visit) {
  for (std::size_t first = 0, end = 1; first < lines.size(); first = end++) {
    while (end < lines.size() && lines[end] == lines[end - 1] + 1) ++end;
    visit(static_cast<Index>(first), static_cast<Index>(end - first));
  }
}

}  // namespace

SphereLayout::SphereLayout(const GridShape& grid_shape, const std::vector<Miller>& waves)
    : shape(grid_shape) {
  const auto place_of = [&](const Miller& m) {
    return wrap_index(m[2], shape[2]) * shape[1] + wrap_index(m[1], shape[1]);
  };
  std::vector<int> stick_at(static_cast<std::size_t>(shape[1]) * shape[2], -1);
  for (const Miller& m : waves) stick_at[place_of(m)] = 0;
  for (int place = 0; place < std::ssize(stick_at); ++place) {
    if (stick_at[place] < 0) continue;
    if (lines.empty() || lines.back() != place / shape[1]) lines.push_back(place / shape[1]);
    stick_at[place] = static_cast<int>(sticks.size());
    sticks.push_back(static_cast<int>(lines.size() - 1) * shape[1] + place % shape[1]);
  }

  bundle_starts.assign((sticks.size() + bundle - 1) / bundle + 1, 0);
  for (const Miller& m : waves) ++bundle_starts[stick_at[place_of(m)] / bundle + 1];
  std::partial_sum(bundle_starts.begin(), bundle_starts.end(), bundle_starts.begin());
  std::vector<int> next = bundle_starts;
  entries.resize(waves.size());
  for (int row = 0; row < std::ssize(waves); ++row) {
    const int stick = stick_at[place_of(waves[row])];
    entries[next[stick / bundle]++] = {
        row, stick % bundle * shape[0] + wrap_index(waves[row][0], shape[0])};
  }
}

template <class Real>
SphereTransform<Real>::SphereTransform(const GridShape& shape, const std::vector<Miller>& waves)
    : layout_(shape, waves),
      axis0_(shape[0], SphereLayout::bundle),
      axis1_(shape[1], static_cast<int>(layout_.lines.size())),
      axis2_(shape[2], shape[1]),
      workspaces_(thread_count()) {}

template <class Real>
void SphereTransform<Real>::run(const Value* in, const PlaneWork& work, Value* out) {
  const Index planes = layout_.shape[0];
  Value* sticks = workspaces_[thread_index()].sticks.get(planes * stride());
  if (in) parallel_for(layout_.bundles(), [&](Index bundle) { load_bundle(bundle, in, sticks); });
  parallel_for(planes, [&](Index i) {
    Value* plane = workspaces_[thread_index()].plane.get(plane_size());
    if (in) expand_plane(sticks + i * stride(), plane);
    work(i * plane_size(), plane);
    if (out) contract_plane(plane, sticks + i * stride());
  });
  if (out)
    parallel_for(layout_.bundles(), [&](Index bundle) { store_bundle(bundle, sticks, out); });
}

template <class Real>
void SphereTransform<Real>::load_bundle(Index bundle, const Value* in, Value* sticks) {
  constexpr Index width = SphereLayout::bundle;
  const Index length = layout_.shape[0];
  Workspace& space = workspaces_[thread_index()];
  Value* waves = space.bundle.get(width * length);
  Value* points = space.bundle_out.get(width * length);
  std::memset(static_cast<void*>(waves), 0, width * length * sizeof(Value));
  for (int i = layout_.bundle_starts[bundle]; i < layout_.bundle_starts[bundle + 1]; ++i) {
    move_value(in[layout_.entries[i].row], waves[layout_.entries[i].slot]);
  }
  axis0_.to_points(waves, points);
  transpose(points, length, width, length, sticks + bundle * width, stride());
}

template <class Real>
void SphereTransform<Real>::store_bundle(Index bundle, const Value* sticks, Value* out) {
  constexpr Index width = SphereLayout::bundle;
  const Index length = layout_.shape[0];
  Workspace& space = workspaces_[thread_index()];
  Value* waves = space.bundle.get(width * length);
  Value* points = space.bundle_out.get(width * length);
  transpose(sticks + bundle * width, stride(), length, width, points, length);
  axis0_.to_waves(points, waves);
  for (int i = layout_.bundle_starts[bundle]; i < layout_.bundle_starts[bundle + 1]; ++i) {
    move_value(waves[layout_.entries[i].slot], out[layout_.entries[i].row]);
  }
}

template <class Real>
void SphereTransform<Real>::expand_plane(const Value* sticks, Value* plane) {
  const Index n1 = layout_.shape[1];
  const Index n2 = layout_.shape[2];
  Workspace& space = workspaces_[thread_index()];
  Value* sparse_lines = space.sparse_lines.get(plane_size());
  Value* lines = space.lines.get(plane_size());
  Value* sparse_plane = space.sparse_plane.get(plane_size());
  for (const int place : layout_.sticks) move_value(*sticks++, sparse_lines[place]);
  axis1_.to_points(sparse_lines, lines);
  for_each_stretch(layout_.lines, [&](Index first, Index count) {
    transpose(lines + first * n1, n1, count, n1, sparse_plane + layout_.lines[first], n2);
  });
  axis2_.to_points(sparse_plane, plane);
}

template <class Real>
void SphereTransform<Real>::contract_plane(Value* plane, Value* sticks) {
  const Index n1 = layout_.shape[1];
  const Index n2 = layout_.shape[2];
  Workspace& space = workspaces_[thread_index()];
  Value* spare = space.spare.get(plane_size());
  Value* lines = space.lines.get(plane_size());
  axis2_.to_waves(plane, spare);
  for_each_stretch(layout_.lines, [&](Index first, Index count) {
    transpose(spare + layout_.lines[first], n2, n1, count, lines + first * n1, n1);
  });
  axis1_.to_waves(lines, spare);
  for (const int place : layout_.sticks) move_value(spare[place], *sticks++);
}

template class SphereTransform<float>;
template class SphereTransform<double>;

}  // namespace orthowave::detail
