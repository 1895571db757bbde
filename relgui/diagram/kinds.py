"""The table of block kinds. The palette, the canvas and the form know a kind only by its entry here."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from PySide6.QtGui import QPainterPath

from engine.project.edits import unique_name
from engine.systems.checks import block_label
from engine.systems.model import IN, OUT, Block, ComponentBlock, Position, Vote
from relgui.base.text import tr
from relgui.diagram import edits, symbols
from relgui.diagram.components import ComponentRows, component_caption, rename_component
from relgui.diagram.draft import Draft, Snapshot
from relgui.widgets.form import Row, button_row, choice_row, count_row, note_row

B = TypeVar("B", bound=Block)


class BlockKind(ABC, Generic[B]):
    key: ClassVar[str]
    """The kind in the project file. Its icon is `block-KEY.svg`."""
    label: ClassVar[str]
    hint: ClassVar[str]

    @abstractmethod
    def outline(self) -> QPainterPath: ...

    @abstractmethod
    def create(self, now: Snapshot) -> tuple[str, B]:
        """A new block, with a free id."""

    @abstractmethod
    def caption(self, now: Snapshot, block_id: str, block: B) -> str:
        """One or two short lines under the block's name."""

    @abstractmethod
    def rows(self, draft: Draft, block_id: str, block: B) -> Iterator[Row]:
        """The form, below the name."""

    def rename(self, draft: Draft, block_id: str, block: B, name: str) -> None:
        """Raises InvalidModel if the name is empty or taken."""
        draft.apply(tr("Rename “{0}” to “{1}”").format(block_id, name), edits.rename_block, block_id, name)
        draft.select([name])

    def open(self, draft: Draft, block_id: str, block: B) -> bool:
        """What a double click does. False if the block holds nothing to open."""
        return False

    def add(self, draft: Draft, at: Position) -> None:
        block_id, block = self.create(draft.now)
        draft.apply(
            tr("Add “{0}”").format(block_label(block_id, block)), edits.add_block, block_id, block, at
        )
        draft.select([block_id])


class ComponentKind(BlockKind[ComponentBlock]):
    key = "component"
    label = "Component"
    hint = "An item that can fail, with a lifetime law or a fixed reliability."

    def outline(self) -> QPainterPath:
        return symbols.box()

    def create(self, now: Snapshot) -> tuple[str, ComponentBlock]:
        return _free_id("block", now), ComponentBlock(self._free_name(now))

    def caption(self, now: Snapshot, block_id: str, block: ComponentBlock) -> str:
        return component_caption(now.project, block.component)

    def rename(self, draft: Draft, block_id: str, block: ComponentBlock, name: str) -> None:
        rename_component(draft, block.component, name)

    def rows(self, draft: Draft, block_id: str, block: ComponentBlock) -> Iterator[Row]:
        now, name = draft.now, block.component
        yield from ComponentRows(draft, name)
        choices = [(other, other) for other in sorted({name, *now.project.components}, key=str.casefold)]
        yield note_row(tr("If this block is the same physical item as another, choose that item:"))
        yield choice_row(tr("Shows"), name, partial(self._show, draft, block_id), choices)
        if now.appearances[name] > 1:
            yield note_row(sharing_note(name, now.appearances[name]))
            yield button_row(tr("Make this a separate item"), partial(self._separate, draft, block_id, name))

    def _show(self, draft: Draft, block_id: str, name: str) -> None:
        draft.apply(tr("Show “{0}” in a block").format(name), edits.change_block, block_id, component=name)

    def _separate(self, draft: Draft, block_id: str, name: str) -> None:
        copy = unique_name(name, {*draft.now.project.components, *draft.now.appearances})
        draft.apply(tr("Separate “{0}” from “{1}”").format(copy, name), edits.separate, block_id, name, copy)

    def _free_name(self, now: Snapshot) -> str:
        return unique_name(tr(self.label), {*now.project.components, *now.appearances}, numbered=True)


class VoteKind(BlockKind[Vote]):
    key = "vote"
    label = "k-out-of-n vote"
    hint = "Passes when at least k of the links that enter it are live. It never fails itself."

    def outline(self) -> QPainterPath:
        return symbols.hexagon()

    def create(self, now: Snapshot) -> tuple[str, Vote]:
        return _free_id(tr("Vote"), now), Vote(2)

    def caption(self, now: Snapshot, block_id: str, block: Vote) -> str:
        return tr("{0} out of {1}").format(block.k, len(now.feeders[block_id]) or "n")

    def rows(self, draft: Draft, block_id: str, block: Vote) -> Iterator[Row]:
        def need(k: int) -> None:
            draft.apply(tr("Change the k of “{0}”").format(block_id), edits.change_block, block_id, k=k)

        yield count_row(tr("Needed k"), block.k, need, hint=tr("How many inputs must be live."))
        yield note_row(tr("Linked inputs: n = {0}").format(len(draft.now.feeders[block_id])), "ink")
        yield note_row(tr(self.hint))


KINDS: dict[str, BlockKind[Any]] = {kind.key: kind for kind in (ComponentKind(), VoteKind())}


def kind_of(block: Block) -> BlockKind[Any]:
    return KINDS[str(block.__struct_config__.tag)]


def node_name(now: Snapshot, node: str) -> str:
    """What the user calls a block or a terminal."""
    if node in (IN, OUT):
        return tr("In") if node == IN else tr("Out")
    return block_label(node, now.diagram.blocks[node])


def rename_block(draft: Draft, block_id: str, name: str) -> None:
    block = draft.now.diagram.blocks[block_id]
    kind_of(block).rename(draft, block_id, block, name)


def sharing_note(component: str, blocks: int) -> str:
    note = tr("“{0}” is one item, shown by {1} blocks of this project. They all fail together.")
    return note.format(component, blocks)


def _free_id(stem: str, now: Snapshot) -> str:
    # A dangling link must not attach itself to a new block.
    taken = {*now.diagram.blocks, *(end for link in now.diagram.links for end in link)}
    return unique_name(stem, taken, numbered=True)
