! Reads the results of `hyperboloid solve` at any points. The manual is docs/readers.md.
!
! Compile this file with your program, and link libhyperboloid. A status is 0 on success, and the
! message is empty then, or holds a warning. Many threads may evaluate one result at once.
module hyperboloid
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: hyperboloid_data, hyperboloid_open, hyperboloid_evaluate, hyperboloid_summary, hyperboloid_close

  type :: hyperboloid_data
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  integer(c_int), parameter :: beyond_scri_flag = 1, fill_holes_flag = 2

  interface
    type(c_ptr) function c_open(path) bind(c, name="hyperboloid_open")
      import
      character(kind=c_char), intent(in) :: path(*)
    end function

    integer(c_int) function c_evaluate(handle, points, coordinates, fields, names, flags, values) &
        bind(c, name="hyperboloid_evaluate")
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: points, fields
      real(c_double), intent(in) :: coordinates(*)
      type(c_ptr), intent(in) :: names(*)
      integer(c_int), value :: flags
      real(c_double), intent(out) :: values(*)
    end function

    integer(c_int) function c_evaluate_masked(handle, points, coordinates, fields, names, flags, values, mask) &
        bind(c, name="hyperboloid_evaluate_masked")
      import
      type(c_ptr), value :: handle
      integer(c_size_t), value :: points, fields
      real(c_double), intent(in) :: coordinates(*)
      type(c_ptr), intent(in) :: names(*)
      integer(c_int), value :: flags
      real(c_double), intent(out) :: values(*)
      integer(c_int), intent(out) :: mask(*)
    end function

    subroutine c_close(handle) bind(c, name="hyperboloid_close")
      import
      type(c_ptr), value :: handle
    end subroutine

    type(c_ptr) function c_error() bind(c, name="hyperboloid_error")
      import
    end function

    type(c_ptr) function c_warning() bind(c, name="hyperboloid_warning")
      import
    end function

    type(c_ptr) function c_summary(handle) bind(c, name="hyperboloid_summary")
      import
      type(c_ptr), value :: handle
    end function

    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface

contains

  ! A result that is not resolved opens, with a warning.
  subroutine hyperboloid_open(data, path, status, message)
    type(hyperboloid_data), intent(out) :: data
    character(*), intent(in) :: path
    integer, intent(out) :: status
    character(:), allocatable, intent(out), optional :: message

    data%handle = c_open(trim(path) // c_null_char)
    status = merge(0, 1, c_associated(data%handle))
    if (present(message)) call copy_text(merge(c_warning(), c_error(), status == 0), message)
  end subroutine

  ! values(n, f) is the field names(f) at points(:, n). Messages count the points from 0.
  ! With a mask no point is a failure: 0 is the solution, 1 continued, 2 filled, and 3 has only NaN.
  subroutine hyperboloid_evaluate(data, points, names, values, status, message, beyond_scri, fill_holes, mask)
    type(hyperboloid_data), intent(in) :: data
    real(c_double), intent(in) :: points(:, :)
    character(*), intent(in) :: names(:)
    real(c_double), intent(out) :: values(:, :)
    integer, intent(out) :: status
    character(:), allocatable, intent(out), optional :: message
    logical, intent(in), optional :: beyond_scri, fill_holes
    integer(c_int), intent(out), optional :: mask(:)
    character(len(names) + 1, c_char), target :: c_names(size(names))
    type(c_ptr) :: pointers(size(names))
    integer(c_size_t) :: n_points, n_fields
    integer(c_int) :: flags
    integer :: f

    if (size(points, 1) /= 3 .or. any(shape(values) /= [size(points, 2), size(names)])) then
      status = 1
      if (present(message)) message = "points must have the shape (3, n), and values the shape (n, size(names))"
      return
    end if
    if (present(mask)) then
      if (size(mask) /= size(points, 2)) then
        status = 1
        if (present(message)) message = "mask must have one element for each point"
        return
      end if
    end if
    do f = 1, size(names)
      c_names(f) = trim(adjustl(names(f))) // c_null_char
      pointers(f) = c_loc(c_names(f)(1:1))
    end do
    n_points = size(points, 2, c_size_t)
    n_fields = size(names, kind=c_size_t)
    flags = flag(beyond_scri_flag, beyond_scri) + flag(fill_holes_flag, fill_holes)
    if (present(mask)) then
      status = c_evaluate_masked(data%handle, n_points, points, n_fields, pointers, flags, values, mask)
    else
      status = c_evaluate(data%handle, n_points, points, n_fields, pointers, flags, values)
    end if
    if (present(message)) call copy_text(merge(c_warning(), c_error(), status == 0), message)
  end subroutine

  ! The summary of the run, as JSON.
  subroutine hyperboloid_summary(data, summary)
    type(hyperboloid_data), intent(in) :: data
    character(:), allocatable, intent(out) :: summary

    call copy_text(c_summary(data%handle), summary)
  end subroutine

  subroutine hyperboloid_close(data)
    type(hyperboloid_data), intent(inout) :: data

    call c_close(data%handle)
    data%handle = c_null_ptr
  end subroutine

  integer(c_int) function flag(bit, is_set)
    integer(c_int), intent(in) :: bit
    logical, intent(in), optional :: is_set

    flag = 0
    if (present(is_set)) flag = merge(bit, 0_c_int, is_set)
  end function

  subroutine copy_text(source, text)
    type(c_ptr), intent(in) :: source
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)

    text = ""
    if (.not. c_associated(source)) return
    call c_f_pointer(source, letters, [c_length(source)])
    text = transfer(letters, repeat(" ", size(letters)))
  end subroutine

end module
