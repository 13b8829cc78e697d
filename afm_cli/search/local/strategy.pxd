cdef class Strategy:
    cdef void run(self, long long last_work, long long last_move) noexcept nogil
