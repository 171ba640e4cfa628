mote_room(pipeline
    SOURCES cache_writer.cpp check.cpp extras.cpp flow_view.cpp frame_builder.cpp frame_source.cpp frame_writer.cpp
            grid_view.cpp info.cpp output.cpp preview.cpp props.cpp reference.cpp run.cpp scene.cpp scene_files.cpp
            shot.cpp subject.cpp sweep.cpp timeline.cpp world_builder.cpp
            batch/asset_task.cpp batch/batch.cpp batch/contact_sheet.cpp batch/conversions.cpp batch/manifest.cpp
            batch/plan.cpp batch/worker_pool.cpp
            farm/farm_job.cpp farm/open_job.cpp farm/slurm.cpp
            outputs/file_types.cpp outputs/leftovers.cpp outputs/output_guard.cpp
            regression/diff.cpp regression/goldens.cpp regression/reports.cpp
            reuse/checkpoints.cpp reuse/fingerprints.cpp reuse/receipts.cpp reuse/workspace.cpp
            warnings/scene_warnings.cpp warnings/sunk_models.cpp warnings/trial.cpp
    USES core config image gl mesh volume particles voxelize bake fluid sim render)
mote_kinds(mote_pipeline Volume volume file cloud fluid fluid_2d extruded dust particles)
mote_embed(mote_pipeline batch/contact_sheet.css regression/report.html starter.json)
