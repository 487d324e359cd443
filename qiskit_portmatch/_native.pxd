from cpython.exc cimport PyErr_CheckSignals as check_signals
from libc.math cimport atan2, fabs, log, round as nearest
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t
from libcpp.unordered_set cimport unordered_set

cdef extern from "_native.h" namespace "portmatch" nogil:
    cdef cppclass Vec[T]:
        cppclass iterator:
            T& operator*()
            iterator operator++()
            bint operator!=(iterator)
        iterator begin()
        iterator end()
        T& operator[](Py_ssize_t)
        int size()
        bint empty()
        T& back()
        void clear()
        void push_back(const T&)
        T pop()
        void resize(Py_ssize_t)
        void resize(Py_ssize_t, T)
        void assign(size_t, T)
        void swap(Vec[T]&)
        bint has_from(int, T)
        void copy_bytes(const char*, size_t) except +
        void sort()
        void reverse()

    cdef cppclass Complex:
        double real, imag
        Complex()
        Complex(double, double)
        Complex operator+(Complex)
        Complex operator*(Complex)

    cdef cppclass Heap:
        bint empty()
        void clear()
        void push(double, int)
        int pop()

    cdef cppclass Random:
        void seed(uint64_t)
        uint64_t word()
        int below(int)
        double fraction()
        bint chance(double)

    uint64_t bit(int)
    int count_bits(uint64_t)
    int highest_bit(uint64_t)
    int lowest_bit(uint64_t)
    uint64_t scramble(uint64_t)


cdef inline int64_t whole(double value) noexcept nogil:
    return <int64_t>nearest(value)


cdef inline void load(Vec[int]& vector, object values) except *:
    vector.clear()
    for value in values.tolist():
        vector.push_back(value)


# Typed memoryviews would triple the time that a kernel takes to compile.
cdef inline Vec[int] ints(object array) except *:
    cdef bytes content = array.astype("intc", copy=False).tobytes()
    cdef Vec[int] vector
    vector.copy_bytes(content, len(content))
    return vector


cdef inline Vec[double] doubles(object array) except *:
    cdef bytes content = array.astype("double", copy=False).tobytes()
    cdef Vec[double] vector
    vector.copy_bytes(content, len(content))
    return vector


cdef inline Vec[Complex] complexes(object array) except *:
    cdef bytes content = array.astype("complex128", copy=False).tobytes()
    cdef Vec[Complex] vector
    vector.copy_bytes(content, len(content))
    return vector


cdef inline bytes bytes_of(Vec[Complex]& vector):
    return b"" if vector.empty() else (<char*>&vector[0])[:vector.size() * sizeof(Complex)]
