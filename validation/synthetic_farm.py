"""Synthetic failure logs and SCADA exports, whose truth is known. The bundled examples use the same generators."""

from stormcalm.inputs.cases.examples.operations import PLANTED, RATED_MW, failure_log, scada_export

__all__ = ["PLANTED", "RATED_MW", "failure_log", "scada_export"]
