#pragma once

#include <pybind11/pybind11.h>

namespace orthowave::python {

/// Lets Ctrl-C, or any other signal handler that raises, end a computation.
inline bool check_signals() {
  const pybind11::gil_scoped_acquire interpreter;
  if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
  return true;
}

}  // namespace orthowave::python
