// Reaches into orthowave::dft, and through it into the libraries that it links to.
#include <orthowave/io/matrix_file.hpp>

int main() {
  orthowave::write_matrix("identity.h5", {.values = Eigen::MatrixXd::Identity(3, 3)});
  return orthowave::read_matrix("identity.h5").values.trace() == 3 ? 0 : 1;
}
