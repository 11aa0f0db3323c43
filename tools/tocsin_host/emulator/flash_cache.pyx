# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
# distutils: define_macros=CYTHON_USE_TYPE_SPECS=1
"""An emulated RP2040 with its flash cache, which rp2040py leaves out.

The cache has 16 KB in two ways, with lines of 8 bytes. Every fetch and load from the flash goes
through it, and a miss stalls the core for `miss_cycles`. The way to evict is taken at random.
No real board has checked this model.

Accesses to the RAM are also made here, which is much quicker than rp2040py's general path.

The macro above makes the class a heap type, as rp2040py's are. Their objects release their type
when they are freed, which would crash with a static one.
"""

cimport cython
from rp2040py.native._cortex_m0_core cimport CortexM0Core
from rp2040py.native._rp2040 cimport RP2040
from rp2040py.native._simulation_clock cimport SimulationClock

cdef enum:
    FLASH = 0x10000000
    RAM = 0x20000000
    SETS = 1024
    CYCLE_NS = 8
    SP = 13


@cython.final
cdef class CachedRP2040(RP2040):
    cdef public int miss_cycles
    cdef public unsigned long long misses
    cdef public unsigned int lowest_sp
    cdef public bint stopped
    cdef unsigned int tags[2 * SETS]
    cdef unsigned int dice
    cdef int stalled  # cycles, in the instruction that is being carried out

    def __init__(self, clock, int miss_cycles):
        super().__init__(clock)
        self.miss_cycles = miss_cycles
        self.lowest_sp = 0xFFFFFFFFU
        self.dice = 1

    def run(self):
        """Carry out instructions until something sets `stopped`."""
        cdef CortexM0Core core = self.core
        cdef SimulationClock clock = self.clock
        cdef double nanos
        self.stopped = False
        while not self.stopped:
            if core.waiting:
                clock.tick(clock.nanos_to_next_alarm)
                continue
            self.stalled = 0
            nanos = core.execute_instruction() * CYCLE_NS
            nanos += self.stalled * CYCLE_NS
            if RAM < core.registers[SP] < self.lowest_sp:
                self.lowest_sp = core.registers[SP]
            if clock._next_alarm is None or clock._nanos_counter + nanos < clock._next_alarm.nanos:
                clock._nanos_counter += nanos
            else:
                clock.tick(nanos)

    cdef inline unsigned char *source(self, unsigned int address, unsigned int size) noexcept:
        """Where an aligned read finds its bytes, or NULL if not in the RAM or the cached flash."""
        cdef unsigned int line = address >> 3, slot = line % SETS * 2
        if address - <unsigned int> FLASH >= self.flash_byte_size or address & (size - 1):
            return self.ram(address, size)
        if self.tags[slot] != line and self.tags[slot + 1] != line:
            self.dice = self.dice * 1103515245U + 12345U
            self.tags[slot + (self.dice >> 16 & 1)] = line
            self.misses += 1
            self.stalled += self.miss_cycles
        return &self._flash[address - FLASH]

    cdef inline unsigned char *ram(self, unsigned int address, unsigned int size) noexcept:
        if address - <unsigned int> RAM >= self.ram_byte_size or address & (size - 1):
            return NULL
        return &self._sram[address - RAM]

    cpdef unsigned int read_uint8(self, long long address):
        cdef unsigned char *at = self.source(address, 1)
        return at[0] if at else RP2040.read_uint8(self, address)

    cpdef unsigned int read_uint16(self, long long address):
        cdef unsigned char *at = self.source(address, 2)
        return at[0] | at[1] << 8 if at else RP2040.read_uint16(self, address)

    cpdef unsigned int read_uint32(self, long long address) except? 0:
        cdef unsigned char *at = self.source(address, 4)
        if at:
            return at[0] | at[1] << 8 | at[2] << 16 | <unsigned int> at[3] << 24
        return RP2040.read_uint32(self, address)

    cpdef write_uint8(self, long long address, long long value):
        if not self.store(address, value, 1):
            RP2040.write_uint8(self, address, value)

    cpdef write_uint16(self, long long address, long long value):
        if not self.store(address, value, 2):
            RP2040.write_uint16(self, address, value)

    cpdef write_uint32(self, long long address, long long value):
        if not self.store(address, value, 4):
            RP2040.write_uint32(self, address, value)

    cdef inline bint store(self, unsigned int address, long long value, unsigned int size) noexcept:
        """Whether the address was in the RAM."""
        cdef unsigned char *at = self.ram(address, size)
        cdef unsigned int place
        if at:
            for place in range(size):
                at[place] = value >> 8 * place & 0xFF
        return at != NULL
