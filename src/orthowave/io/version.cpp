#include "orthowave/io/version.hpp"

#include <fmt/format.h>
#include <toml++/impl/version.h>
#include <zlib.h>

#include <nlohmann/json.hpp>

#include "orthowave/basis/plain_fft.hpp"
#include "orthowave/energy/xc/functional.hpp"
#include "orthowave/io/hdf5/group.hpp"
#include "orthowave/parallel/communicator.hpp"
#include "orthowave/parallel/lapack.hpp"
#include "orthowave/structure/symmetry.hpp"

namespace orthowave {

std::string version() { return ORTHOWAVE_VERSION; }

std::vector<std::string> libraries() {
  const auto named = [](const char* name, int first, int second, int third) {
    return fmt::format("{} {}.{}.{}", name, first, second, third);
  };
  const std::string mpi = MpiSession::library();
  return {detail::fft_library(),
          detail::blas_library(),
          detail::xc_library(),
          detail::symmetry_library(),
          detail::hdf5_library(),
          mpi.empty() ? "no MPI" : mpi,
          fmt::format("OpenMP {}", _OPENMP),
          named("Eigen", EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION),
          named("toml++", TOML_LIB_MAJOR, TOML_LIB_MINOR, TOML_LIB_PATCH),
          named("fmt", FMT_VERSION / 10000, FMT_VERSION / 100 % 100, FMT_VERSION % 100),
          named("nlohmann-json", NLOHMANN_JSON_VERSION_MAJOR, NLOHMANN_JSON_VERSION_MINOR,
                NLOHMANN_JSON_VERSION_PATCH),

          fmt::format("zlib {}", ZLIB_VERSION)};
}

}  // namespace orthowave
