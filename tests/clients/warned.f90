! Prints the message of opening a slab, and of two evaluations. The module takes them from the C interface.
program warned
  use, intrinsic :: iso_fortran_env, only: real64
  use hyperboloid
  implicit none
  type(hyperboloid_data) :: data
  real(real64) :: points(3, 1) = 0.5_real64, values(1, 1)
  character(4096) :: path
  character(:), allocatable :: message
  integer :: n, status

  call get_command_argument(1, path)
  call hyperboloid_open(data, path, status, message)
  if (status /= 0) error stop message
  print "(a)", message
  do n = 1, 2
    call hyperboloid_evaluate(data, points, ["Omega"], values, status, message)
    if (status /= 0) error stop message
    print "(a)", message
  end do
  call hyperboloid_close(data)
end program
