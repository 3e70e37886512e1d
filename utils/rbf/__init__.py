"""Radial basis functions: from scattered vectors to fields that are smooth everywhere."""

from utils.rbf.basis import GaussianBasis
from utils.rbf.collocation import clustered_basis, halton_basis, regular_basis
from utils.rbf.domains import Ball, Box, Domain, Perforated, Polygon, Prism
from utils.rbf.field import AnalyticField, MultiBasisField, RBFField
from utils.rbf.quadrature import Quadrature, gauss_legendre, monte_carlo

__all__ = [
    "AnalyticField",
    "Ball",
    "Box",
    "Domain",
    "GaussianBasis",
    "MultiBasisField",
    "Perforated",
    "Polygon",
    "Prism",
    "Quadrature",
    "RBFField",
    "clustered_basis",
    "gauss_legendre",
    "halton_basis",
    "monte_carlo",
    "regular_basis",
]
