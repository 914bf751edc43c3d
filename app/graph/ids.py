"""Numbers the distinct ids of a stream of text, in an order that depends only on the ids.

Each id first gets a provisional code. A small whole number in its plain spelling is its own code,
and sets a bit. Any other id goes through an open-addressed hash table, whose three dependent
loads (slot, start, text) are made for a whole block of ids at a time, so that the cache misses
overlap. At the end the codes become node numbers: whole numbers by value, then names by their
bytes. A bit's rank comes from a running count and a population count (Jacobson 1989).
"""

import secrets
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from app.arrays import Bytes, Integers, LongWords, Nodes, Words, frozen
from app.jit import inline, kernel
from app.randomness import draw

WHOLE_NUMBER = r"^(0|[1-9][0-9]*)$"

_FIRST_NAME_CODE = 2**28
_BLOCK = 128
_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)
_ONE = np.uint64(1)


class Numbering(NamedTuple):
    names: pa.LargeStringArray
    present: LongWords
    ranks: Words
    name_numbers: Words

    def renumber(self, codes: Words) -> Nodes:
        """Turn codes into node numbers, in place."""
        _renumber(codes, self.present, self.ranks, self.name_numbers)
        return codes


class IdTable:
    def __init__(self) -> None:
        self.name_count = 0
        """The ids so far that are not small whole numbers."""
        self._present = np.zeros(_FIRST_NAME_CODE // 64, np.uint64)
        self._highest = 0
        self._slots = np.zeros(2, np.uint64)
        self._starts = np.zeros(1, np.int64)
        self._text = np.empty(0, np.uint8)
        # Unknown to whoever wrote the file, who could otherwise make every id collide.
        self._salt = np.uint64(secrets.randbits(64))

    def encode(self, ids: pa.StringArray) -> Words:
        codes = np.empty(len(ids), np.uint32)
        if not len(ids):
            return codes
        _, offsets_buffer, text_buffer = ids.buffers()
        offsets = frozen(np.frombuffer(offsets_buffer, np.int32, len(ids) + 1, 4 * ids.offset))
        text = frozen(np.frombuffer(text_buffer, np.uint8))
        places, highest = _encode_numbers(offsets, text, codes, self._present)
        self._highest = max(self._highest, highest)
        if places.size:
            self._make_room(places.size, int(offsets[-1] - offsets[0]))
            table = self._slots, self._starts, self._text, self.name_count
            self.name_count = _encode_names(offsets, text, places, self._salt, codes, *table)
        return codes

    def numbering(self) -> Numbering:
        present = self._present[: self._highest // 64 + 1]
        counts = np.bitwise_count(present)
        ranks = np.cumsum(counts, dtype=np.uint32) - counts
        numbers = pa.array(_set_bits(present, int(counts.sum()))).cast(pa.large_string())
        buffers = pa.py_buffer(self._starts), pa.py_buffer(self._text)
        names = pa.LargeStringArray.from_buffers(self.name_count, *buffers)
        order = _natural_order(names)
        name_numbers = np.empty(self.name_count, np.uint32)
        name_numbers[order] = np.arange(len(numbers), len(numbers) + self.name_count)
        every = pa.concat_arrays([numbers, names.take(order)]) if self.name_count else numbers
        return Numbering(every, present, ranks, name_numbers)

    def _make_room(self, names: int, text_bytes: int) -> None:
        count = self.name_count + names
        if 2 * count > self._slots.size:
            self._slots = _rehashed(self._slots, 1 << (2 * count).bit_length())
        if count >= self._starts.size:
            self._starts = np.pad(self._starts, (0, count))
        needed = int(self._starts[self.name_count]) + text_bytes
        if needed >= self._text.size:
            self._text = np.pad(self._text, (0, needed + 1))


def _natural_order(names: pa.LargeStringArray) -> LongWords:
    whole = pc.match_substring_regex(names, WHOLE_NUMBER)
    if not whole.true_count:
        return np.asarray(pc.sort_indices(names))
    length = pc.if_else(whole, pc.binary_length(names), np.iinfo(np.int64).max)
    keys = [("length", "ascending"), ("name", "ascending")]
    return np.asarray(pc.sort_indices(pa.table({"length": length, "name": names}), keys))


@kernel
def _encode_numbers(
    offsets: NDArray[np.int32], text: Bytes, codes: Words, present: LongWords
) -> tuple[Words, int]:
    """Returns the places of the other ids, and the highest number."""
    others = np.empty(codes.size, np.uint32)
    other_count = highest = 0
    for place in range(codes.size):
        start, length = offsets[place], offsets[place + 1] - offsets[place]
        value = _FIRST_NAME_CODE
        if length == 1 or (1 < length < 10 and text[start] != 48):
            value = 0
            for at in range(start, start + length):
                digit = np.int64(text[np.uint32(at)]) - 48
                if not 0 <= digit <= 9:
                    value = _FIRST_NAME_CODE
                    break
                value = value * 10 + digit  # type: ignore[assignment]
        if value < _FIRST_NAME_CODE:
            codes[place] = value
            present[value >> 6] |= _ONE << np.uint64(value & 63)
            highest = max(highest, value)
        else:
            others[other_count] = place
            other_count += 1
    return others[:other_count], highest


@kernel
def _encode_names(
    offsets: NDArray[np.int32],
    text: Bytes,
    places: Words,
    salt: np.uint64,
    codes: Words,
    slots: LongWords,
    starts: Integers,
    stored: Bytes,
    count: int,
) -> int:
    """A slot holds 32 bits of the hash above the name's index plus one. Returns the new count."""
    mask = np.uint64(slots.size - 1)
    tags, ahead = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.uint64)
    for first in range(0, places.size, _BLOCK):
        block = places[first : first + _BLOCK]
        for index in range(block.size):
            tags[index] = _hash(text[offsets[block[index]] : offsets[block[index] + 1]], salt)
        for index in range(block.size):
            ahead[index] = slots[tags[index] & mask] & _LOW_HALF
        for index in range(block.size):
            ahead[index] = starts[max(ahead[index], _ONE) - _ONE]
        for index in range(block.size):
            codes[block[index]] = stored[ahead[index]]
        for index in range(block.size):
            name = text[offsets[block[index]] : offsets[block[index] + 1]]
            tag = tags[index]
            slot = tag & mask
            while slots[slot]:
                known = (slots[slot] & _LOW_HALF) - _ONE
                if slots[slot] >> _HALF == tag and _same(
                    name, stored[starts[known] : starts[known + _ONE]]
                ):
                    break
                slot = (slot + _ONE) & mask
            if not slots[slot]:
                for at in range(name.size):
                    stored[starts[count] + at] = name[at]
                starts[count + 1] = starts[count] + name.size
                count += 1
                slots[slot] = tag << _HALF | np.uint64(count)
            codes[block[index]] = np.int64(slots[slot] & _LOW_HALF) - 1 + _FIRST_NAME_CODE
    return count


@inline
def _hash(name: Bytes, salt: np.uint64) -> np.uint64:
    state, word = salt, np.uint64(0)
    for at in range(name.size):
        word = word << np.uint64(8) | np.uint64(name[at])
        if at & 7 == 7:
            state, word = draw(state ^ word, 0), np.uint64(0)
    return draw(state ^ word, name.size) >> _HALF


@inline
def _same(one: Bytes, other: Bytes) -> bool:
    if one.size != other.size:
        return False
    at = 0
    while at < one.size and one[at] == other[at]:
        at += 1
    return at == one.size


@kernel
def _rehashed(slots: LongWords, size: int) -> LongWords:
    grown = np.zeros(size, np.uint64)
    mask = np.uint64(size - 1)
    for entry in slots:
        if entry:
            slot = (entry >> _HALF) & mask
            while grown[slot]:
                slot = (slot + _ONE) & mask
            grown[slot] = entry
    return grown


@inline
def _bit_count(word: np.uint64) -> np.uint64:
    word = word - ((word >> _ONE) & np.uint64(0x5555555555555555))
    pairs = np.uint64(0x3333333333333333)
    word = (word & pairs) + ((word >> np.uint64(2)) & pairs)
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@kernel
def _set_bits(present: LongWords, count: int) -> Words:
    values = np.empty(count, np.uint32)
    filled = 0
    for index in range(present.size):
        word = present[index]
        while word:
            values[filled] = 64 * index + np.int64(_bit_count(~word & (word - _ONE)))
            filled += 1
            word &= word - _ONE
    return values


@kernel
def _renumber(codes: Words, present: LongWords, ranks: Words, name_numbers: Words) -> None:
    for place in range(codes.size):
        code = np.int64(codes[place])
        if code < _FIRST_NAME_CODE:
            below = present[code >> 6] & ((_ONE << np.uint64(code & 63)) - _ONE)
            codes[place] = ranks[code >> 6] + _bit_count(below)
        else:
            codes[place] = name_numbers[code - _FIRST_NAME_CODE]
