"""Where a result came from: the files and options with which anybody can count it again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fairseat import workflow
from fairseat.methods.count import Count
from fairseat.methods.sequential import Sequential
from fairseat.methods.table import RULES
from fairseat.model.candidates import Candidates
from fairseat.model.options import CountOptions, Request, ScrutinyOptions, values_of
from fairseat.model.origin import Fingerprint
from fairseat.model.plan import ReadPlan
from fairseat.model.read_options import ReadOptions
from fairseat.quotas.groups import groups_named
from fairseat.quotas.notions import Notion
from fairseat.quotas.places import after_at
from fairseat.quotas.syntax import Quota, labelled, parse_quota
from fairseat.reading.fingerprints import fingerprints
from fairseat.record.schema import CandidatesJson, ObjectsJson
from fairseat.report.json_objects import exact_text, id_texts, sitting_ids
from fairseat.rules.scoring import Rule


@dataclass(frozen=True)
class Provenance:
    """`objects` has what no file or option holds. `unverifiable` says why nothing could.

    `plan` is the one that a stored record has.
    """

    request: Request
    inputs: Mapping[str, Fingerprint]
    objects: ObjectsJson = field(default_factory=ObjectsJson)
    unverifiable: str | None = None
    plan: ReadPlan | None = None

    @staticmethod
    def of_request(request: Request) -> Provenance:
        """Call it before reading, so that the hashes are of the bytes that are counted."""
        return Provenance(request, fingerprints(request.files))

    @staticmethod
    def of_count(count: Count) -> Provenance:
        """For a count that was asked for in Python."""
        origin, rule, resolved = count.origin, count.rule, count.resolved
        accounts = count.election.accounts
        if isinstance(rule, Sequential) and RULES.get(rule.rule.name) != rule.rule:
            rule = rule.rule  # one's own, which only a list takes in this form
        inputs = origin.inputs if origin else {}
        objects, unverifiable = ObjectsJson(), None
        options: dict[str, Any] = {
            **values_of(count.options, CountOptions),
            **values_of(accounts.options, ScrutinyOptions),
            "seats": count.seats + resolved.vacant,
            "ordered": resolved.is_list,
            "rule": rule.name,
            "quota": [_as_text(quota, resolved.everybody) for quota in resolved.quotas],
            "sitting": sitting_ids(resolved),
            **{role: file.path for role, file in inputs.items()},
            **(values_of(origin.options, ReadOptions) if origin else {}),
        }
        if isinstance(rule, Rule) and RULES.get(rule.name) != rule:
            options |= {"rule": None, "points": _as_list(rule.points), "owa": _as_list(rule.owa)}
            if rule.name != Rule().name:
                objects["rule_name"] = rule.name
        elif not isinstance(rule, Sequential) and RULES.get(rule.name) != rule:
            unverifiable = "its rule was a function or a goalbase, which a record cannot hold"
        if origin is None:
            unverifiable = "its ballots were not read from files by fairseat.read"
        elif origin.lists_candidates:
            listed = accounts.as_cast.candidates if accounts.as_cast else resolved.everybody
            objects["candidates"] = _candidates_object(listed)
        if resolved.population:
            objects["population"] = {
                name: {value: exact_text(size) for value, size in table.items()}
                for name, table in resolved.population.items()
            }
        if any(names := [q.name if isinstance(q, Quota) else None for q in resolved.quotas]):
            objects["quota_names"] = names
        if any(labels := [quota.label for quota in resolved.quotas]):
            objects["quota_labels"] = labels
        return Provenance(Request(**options), inputs, objects, unverifiable)

    def count(self, client: Any = None, **changes: Any) -> Count:
        """The count that this describes, with `changes` to its request."""
        request, objects = replace(self.request, **changes), self.objects
        election = workflow.read_election(
            request.ballots,
            self._candidates(request),
            request,
            request,
            client,
            request.weights,
            self.plan,
        )
        terms = workflow.terms_for(request, election.candidates)
        terms["population"] = objects.get("population", terms["population"])
        for at, name in enumerate(objects.get("quota_names", [])[: len(terms["quotas"])]):
            if name is not None and isinstance(
                quota := parse_quota(str(terms["quotas"][at])), Quota
            ):
                terms["quotas"][at] = Quota(
                    quota.group, quota.min, quota.max, name, places=quota.places
                )
        for at, label in enumerate(objects.get("quota_labels", [])[: len(terms["quotas"])]):
            quota = terms["quotas"][at]
            terms["quotas"][at] = labelled(
                parse_quota(quota) if isinstance(quota, str) else quota, label
            )
        count = workflow.count_for(request, election, terms)
        rule = count.rule.rule if isinstance(count.rule, Sequential) else count.rule
        if "rule_name" in objects and isinstance(rule, Rule):
            named = Rule(rule.points, rule.owa, objects["rule_name"])
            return replace(count, rule=named if rule is count.rule else Sequential(named))
        return count

    def plan_detected_today(self, **changes: Any) -> ReadPlan | None:
        request = replace(self.request, **changes)
        return workflow.detected_plan(request.ballots, self._candidates(request), request)

    def _candidates(self, request: Request) -> Any:
        if listed := self.objects.get("candidates"):
            columns = listed["attributes"], listed["names"], listed["name_columns"]
            return Candidates.of(listed["ids"], *columns)
        return request.candidates

    def command(self, paths: Mapping[str, Any]) -> str:
        """The command line for this count, but for its `objects`, with the inputs at `paths`."""
        return replace(self.request, **paths).command()


def _as_text(quota: Quota | Notion, candidates: Candidates) -> str:
    if isinstance(quota, Notion) or isinstance(quota.group, str):
        return str(quota)
    [(group, _)] = groups_named(Quota(quota.group), candidates)
    return f"{group}:{quota.seats_text}{after_at(quota.places)}"


def _as_list(numbers: str | tuple[Any, ...]) -> str:
    return numbers if isinstance(numbers, str) else ",".join(map(exact_text, numbers))


def _candidates_object(candidates: Candidates) -> CandidatesJson:
    return {
        "ids": id_texts(candidates),
        "names": None if candidates.labels is None else list(candidates.labels),
        "name_columns": list(candidates.name_columns),
        "attributes": {
            name: [list(attribute.values_of(at)) for at in range(len(candidates))]
            for name, attribute in candidates.attributes.items()
        },
    }
