"""Queues of vessels: lowest key first, ties in order of joining.

Tickets that come in order go on a list, so first come first served costs O(1); the others go on a pairing heap.
A vessel may hold tickets in several queues. Moving on voids them all, and each is dropped on reaching the front.
"""

from .codes import NONE
from .records import Ticket
from .state import State


def ahead_of(a: Ticket, b: Ticket) -> bool:
    return a.key < b.key or (a.key == b.key and a.order < b.order)


def merge(s: State, a: int, b: int) -> int:
    """Of two heaps, the one with the later root becomes the other's first child. Only b may be NONE."""
    if b == NONE:
        return a
    if ahead_of(s.tickets[b], s.tickets[a]):
        a, b = b, a
    s.tickets[b].right = s.tickets[a].left
    s.tickets[a].left = b
    return a


def merge_children(s: State, t: int) -> int:
    """In pairs from the first, and then those pairs from the last."""
    pairs = NONE
    a = s.tickets[t].left
    while a != NONE:
        b = s.tickets[a].right
        rest = NONE if b == NONE else s.tickets[b].right
        pair = merge(s, a, b)
        s.tickets[pair].right = pairs
        pairs = pair
        a = rest
    root = NONE
    while pairs != NONE:
        rest = s.tickets[pairs].right
        root = merge(s, pairs, root)
        pairs = rest
    return root


def join(s: State, q: int, v: int, key: float) -> None:
    t = s.clock.free_ticket
    if t != NONE:
        s.clock.free_ticket = s.tickets[t].right
    else:
        t = s.clock.tickets_used
        if t == s.tickets_room:
            s.host.grow("tickets")
        s.clock.tickets_used = t + 1
    ticket = s.tickets[t]
    ticket.key = key
    ticket.order = s.vessels[v].stay
    ticket.vessel = v
    link(s, q, t)


def link(s: State, q: int, t: int) -> None:
    ticket = s.tickets[t]
    ticket.left = NONE
    ticket.right = NONE
    queue = s.queues[q]
    if queue.head == NONE:
        queue.head = t
        queue.tail = t
    elif ahead_of(s.tickets[queue.tail], ticket):
        s.tickets[queue.tail].right = t
        queue.tail = t
    else:
        queue.heap = merge(s, t, queue.heap)


def front(s: State, q: int) -> int:
    """The first ticket that is still good, or NONE."""
    queue = s.queues[q]
    while True:
        t = queue.head
        if queue.heap != NONE and (t == NONE or ahead_of(s.tickets[queue.heap], s.tickets[t])):
            t = queue.heap
        if t == NONE:
            return NONE
        ticket = s.tickets[t]
        if ticket.order == s.vessels[ticket.vessel].stay:
            return t
        unlink(s, q, t)
        ticket.right = s.clock.free_ticket
        s.clock.free_ticket = t


def unlink(s: State, q: int, t: int) -> None:
    """Take out the ticket that is at the front."""
    queue = s.queues[q]
    if t == queue.head:
        queue.head = s.tickets[t].right
    else:
        queue.heap = merge_children(s, t)


def first_in_line(s: State, q: int) -> int:
    t = front(s, q)
    return NONE if t == NONE else s.tickets[t].vessel


def first_of_either(s: State, q: int) -> int:
    """The vessel that goes first of queues q and q + 1, or NONE."""
    a = front(s, q)
    b = front(s, q + 1)
    if a == NONE or (b != NONE and ahead_of(s.tickets[b], s.tickets[a])):
        a = b
    return NONE if a == NONE else s.tickets[a].vessel
