"""The figures under the row and column codes of EIOPA's templates (data point model 2.8.2). The titles are ours."""
