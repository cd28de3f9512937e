"""Each document's plan: the one that its results follow, and the one that is wanted."""

from deskew_vote_daemon.ledger.database import Database
from deskew_vote_daemon.ledger.reviews import Reviews
from ocrmypdf_deskew_vote.stack.plan import Plan, PlannedPage


class Plans:
    """A document from version 1 of the ledger has none stored: its report and decisions tell."""

    def __init__(self, database: Database, reviews: Reviews) -> None:
        self._database = database
        self._reviews = reviews

    def wanted(self, document_id: int) -> Plan | None:
        """None until a job has looked at the pages."""
        if plan := self._stored(document_id, "wanted"):
            return plan
        plan, decisions = self.applied(document_id), self._reviews.unapplied(document_id)
        return plan and plan.with_pages(PlannedPage(page=n, skew=s) for n, s in decisions.items())

    def applied(self, document_id: int) -> Plan | None:
        if plan := self._stored(document_id, "applied"):
            return plan
        report = self._reviews.report(document_id)
        if report is None:
            return None
        answered = (PlannedPage(page=p.page, skew=p.angle) for p in report.pages if p.manual)
        return Plan.whole(page.page for page in report.pages).with_pages(answered)

    def is_pending(self, document_id: int) -> bool:
        return self.wanted(document_id) != self.applied(document_id)

    def want(self, document_id: int, plan: Plan) -> None:
        applied = self.applied(document_id)  # Stored now, before the next report hides it.
        with self._database.transaction():
            self._database.run(
                "REPLACE INTO plans VALUES (?, ?, ?)",
                *(document_id, _text(plan), _text(applied) if applied else None),
            )
            self._count_change(document_id)
            self._reviews.arrange(document_id)

    def propose(self, document_id: int, plan: Plan) -> None:
        """A job's own plan, unless there is one already."""
        sql = "INSERT INTO plans VALUES (?1, ?2, ?2) ON CONFLICT DO NOTHING"
        self._database.write(sql, document_id, _text(plan))

    def set_applied(self, document_id: int, plan: Plan | None) -> None:
        """None, from a job that knew no plans, leaves it to the report."""
        sql = "UPDATE plans SET applied = ? WHERE document_id = ?"
        self._database.write(sql, _text(plan) if plan else None, document_id)

    def forget(self, document_id: int) -> None:
        """The originals may have changed, so nothing that was known of their pages holds."""
        with self._database.transaction():
            for table in ("plans", "reports", "reviews", "results", "chosen_names"):
                self._database.run(f"DELETE FROM {table} WHERE document_id = ?", document_id)
            self._count_change(document_id)

    def _count_change(self, document_id: int) -> None:
        self._database.run("UPDATE documents SET revision = revision + 1 WHERE id = ?", document_id)

    def _stored(self, document_id: int, column: str) -> Plan | None:
        sql = f"SELECT {column} FROM plans WHERE document_id = ?"
        text = self._database.value(sql, document_id)
        return Plan.model_validate_json(text) if text else None


def _text(plan: Plan) -> str:
    return plan.model_dump_json(exclude_defaults=True)
