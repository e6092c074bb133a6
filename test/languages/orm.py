"""Adds an account and a posting to BANK through reflected models, and prints what came back."""
from sqlalchemy import create_engine
from sqlalchemy.ext.automap import automap_base
from sqlalchemy.orm import Session

engine = create_engine("postgresql+psycopg2://")
Base = automap_base()
Base.prepare(autoload_with=engine, schema="bank")

with Session(engine) as session:
    session.add(Base.classes.accounts(account=77))
    session.flush()
    posting = Base.classes.postings(account=77, day=9, amount=6)
    session.add(posting)
    session.commit()
    posting.amount += 1
    session.commit()
    print(posting._record, posting.amount)
