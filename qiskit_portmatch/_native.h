// The containers and bit operations that kernels share. Plain C++17, for GCC, Clang and MSVC.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <functional>
#include <utility>
#include <vector>

namespace portmatch {

// A vector with a signed size, so that Cython never infers an unsigned index.
template <class T>
struct Vec : std::vector<T> {
    int size() const { return static_cast<int>(std::vector<T>::size()); }
    T pop() {
        T last = this->back();
        this->pop_back();
        return last;
    }
    bool has_from(int first, T value) const {
        return std::find(this->begin() + first, this->end(), value) != this->end();
    }
    void copy_bytes(const char* bytes, size_t count) {
        this->resize(count / sizeof(T));
        if (!this->empty()) std::memcpy(this->data(), bytes, this->size() * sizeof(T));
    }
    void sort() { std::sort(this->begin(), this->end()); }
    void reverse() { std::reverse(this->begin(), this->end()); }
};

// Without the standard one's checks for infinities, which take longer than the product.
struct Complex {
    double real, imag;
    Complex(double real = 0, double imag = 0) : real(real), imag(imag) {}
    Complex operator+(Complex other) const { return {real + other.real, imag + other.imag}; }
    Complex operator*(Complex other) const {
        return {real * other.real - imag * other.imag, real * other.imag + imag * other.real};
    }
};

// Yields the item of least key first; equal keys yield the least item first.
class Heap {
    using Entry = std::pair<double, int>;
    std::vector<Entry> entries;

public:
    bool empty() const { return entries.empty(); }
    void clear() { entries.clear(); }
    void push(double key, int item) {
        entries.emplace_back(key, item);
        std::push_heap(entries.begin(), entries.end(), std::greater<Entry>());
    }
    int pop() {
        std::pop_heap(entries.begin(), entries.end(), std::greater<Entry>());
        int item = entries.back().second;
        entries.pop_back();
        return item;
    }
};

inline uint64_t bit(int index) { return uint64_t(1) << index; }

inline int count_bits(uint64_t word) {
    word -= (word >> 1) & 0x5555555555555555;
    word = (word & 0x3333333333333333) + ((word >> 2) & 0x3333333333333333);
    return static_cast<int>((((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
}

inline int lowest_bit(uint64_t word) {
#if defined(__GNUC__)
    return __builtin_ctzll(word);
#else
    return count_bits(~word & (word - 1));
#endif
}

inline int highest_bit(uint64_t word) {
#if defined(__GNUC__)
    return 63 - __builtin_clzll(word);
#else
    int index = 0;
    while (word >>= 1) ++index;
    return index;
#endif
}

// The finaliser of the SplitMix64 generator.
inline uint64_t scramble(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

// The standard distributions differ between compilers, and a seed must fix the result.
class Random {
    uint64_t state = 0;

public:
    void seed(uint64_t value) { state = scramble(value); }
    uint64_t word() { return scramble(state += 0x9e3779b97f4a7c15); }
    int below(int bound) { return static_cast<int>(((word() >> 32) * bound) >> 32); }
    double fraction() { return (word() >> 11) * 0x1p-53; }
    bool chance(double probability) { return fraction() < probability; }
};

}  // namespace portmatch
