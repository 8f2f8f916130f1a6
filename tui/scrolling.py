"""A window on many rows, and the keys that move in one."""

FAR = 10**9
"""More rows than any list has."""
_STEP = 3
"""The rows of one turn of the mouse wheel. A longer move is a jump."""


class Window:
    def __init__(self) -> None:
        self.top = self.count = 0
        self.height = 1

    def lay(self, count: int, height: int, cursor: int | None = None) -> range:
        """The rows to draw, with `cursor` among them: at the edge after a step, in the middle after a jump."""
        self.count, self.height = count, max(height, 1)
        if cursor is not None:
            top = min(max(self.top, cursor - self.height + 1), cursor)
            self.top = top if abs(top - self.top) <= _STEP else cursor - self.height // 2
        self.scroll(0)
        return range(self.top, min(self.top + self.height, count))

    def scroll(self, down: int) -> None:
        self.top = max(min(self.top + down, self.count - self.height), 0)

    def thumb(self, length: int) -> range:
        """Where the window lies, on a scroll bar of `length` cells."""
        if self.count <= self.height:
            return range(0)
        size = max(length * self.height // self.count, 1)
        start = round((length - size) * self.top / (self.count - self.height))
        return range(start, start + size)

    def rows_for(self, key: str) -> int:
        """How far down a key moves; 0 for a key that does not."""
        steps = {"down": 1, "j": 1, "up": -1, "k": -1, "pagedown": self.height, "pageup": -self.height}
        return (steps | {"end": FAR, "home": -FAR}).get(key, 0)


def clamped(row: int, count: int) -> int:
    return max(min(row, count - 1), 0)
