"""Other libraries' counts in rounds. Most take in the ballots, and return the count to be timed."""


def stvpoll(candidates, ballots, seats):
    from stvpoll.scottish_stv import ScottishSTV

    poll = ScottishSTV(seats, candidates)
    for ranking, weight in ballots:
        poll.add_ballot(ranking, weight)
    return lambda: poll.calculate().elected_as_set()


def votekit(candidates, ballots, seats):
    """`FastSTV` is its count in NumPy."""
    from votekit import RankBallot, RankProfile
    from votekit.elections import FastSTV

    cast = [RankBallot(ranking=[{c} for c in ranking], weight=w) for ranking, w in ballots]
    profile = RankProfile(ballots=cast, candidates=candidates)
    return lambda: set().union(*FastSTV(profile, seats, tiebreak="random").get_elected())


def pyrankvote(candidates, ballots, seats):
    from pyrankvote import Ballot, Candidate, single_transferable_vote

    standing = {name: Candidate(name) for name in candidates}
    papers = []
    for ranking, weight in ballots:
        papers += [Ballot([standing[name] for name in ranking]) for _ in range(weight)]

    def count():
        result = single_transferable_vote(list(standing.values()), papers, seats)
        return [winner.name for winner in result.get_winners()]

    return count


STV = {"stvpoll": stvpoll, "VoteKit": votekit, "pyrankvote": pyrankvote}


def abcvoting(rule, approvals, size, seats, weights=None, algorithm="standard-fractions"):
    from abcvoting import abcrules
    from abcvoting.preferences import Profile, Voter

    profile = Profile(size)
    for approved, weight in zip(approvals, weights or [1] * len(approvals), strict=True):
        profile.add_voter(Voter(approved, weight))
    algorithm = "standard" if rule in ("seqpav", "seqcc") else algorithm
    options = {"algorithm": algorithm, "resolute": True}
    return lambda: sorted(abcrules.compute(rule, profile, seats, **options)[0])


def starvote(scores, seats):
    """The winners in order. This one counts at once."""
    from starvote import bloc_star_voting

    ballots = [{str(c): score for c, score in enumerate(row)} for row in scores]
    return list(map(int, bloc_star_voting(ballots, seats=seats, tiebreaker=None)))
