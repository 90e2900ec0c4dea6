! The sum of the 4 lowest eigenvalues of A = diag(1, ..., 100), as the minimum of tr X'AX.
module objective
  implicit none
contains
  subroutine trace(x, value, gradient)
    double precision, intent(in) :: x(:, :)
    double precision, intent(out) :: value, gradient(:, :)
    integer :: i
    forall (i=1:size(x, 1)) gradient(i, :) = 2*i*x(i, :)
    value = sum(x*gradient)/2
  end subroutine
end module

program eigenvalues
  use objective
  use orthowave
  implicit none
  double precision :: x(100, 4)
  type(orthowave_options) :: options
  type(orthowave_result) :: result

  call random_number(x)
  options = default_options()
  options%tolerance = 1d-8
  result = minimize(trace, x, options)
  print *, message(result), result%value
  if (result%status /= orthowave_converged .or. abs(result%value - 10) > 1d-9) error stop
end program
